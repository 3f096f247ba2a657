WITH periods AS (
    SELECT f.file_row, frontier_id, configuration, covered_from(valid_from, $month, timezone) AS starts_at,
        covered_until(valid_to, $month, timezone) AS ends_at
    FROM frontier_points f JOIN plants USING (plant_id) WHERE in_force(valid_from, valid_to, $month)
), terms AS (
    SELECT periods.*, point_id FROM periods JOIN frontier_terms USING (file_row)
), covered AS (
    -- The time during which any of a frontier's points is in force.
    SELECT file_row, sum(greatest(until_minute - greatest(from_minute, reached), 0)) AS minutes FROM (
        SELECT file_row, minute_of(greatest(t.starts_at, p.starts_at)) AS from_minute,
            minute_of(least(t.ends_at, p.ends_at)) AS until_minute,
            max(until_minute) OVER (PARTITION BY file_row ORDER BY from_minute ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING) AS reached
        FROM terms t JOIN point_months p USING (point_id) WHERE month = $month
    ) GROUP BY file_row
), net AS (
    SELECT file_row, sum(COLUMNS('_kwh$|_kvarh$')) FROM net_values JOIN terms USING (point_id)
    WHERE month = $month AND configuration <> 'formula' AND interval_start >= starts_at AND interval_start < ends_at
    GROUP BY file_row
), written AS (
    SELECT t.frontier_id, file_row, sum(interval_minutes) AS minutes, sum(COLUMNS('_kwh$|_kvarh$')), least(min(ao_kwh), min(ai_kwh)) AS lowest
    FROM frontier_totals t LEFT JOIN periods p ON p.frontier_id = t.frontier_id AND interval_start >= starts_at AND interval_start < ends_at
    WHERE month = $month GROUP BY t.frontier_id, file_row
)
SELECT coalesce(p.frontier_id, w.frontier_id) AS frontier, coalesce(c.minutes, 0) - coalesce(w.minutes, 0) AS minutes_lacking,
    coalesce(lowest, 0) AS lowest,
    if(configuration = 'formula', 0, largest_gap(
        [n.ao_kwh, n.ai_kwh, n.q1_kvarh, n.q2_kvarh, n.q3_kvarh, n.q4_kvarh],
        [w.ao_kwh, w.ai_kwh, w.q1_kvarh, w.q2_kvarh, w.q3_kvarh, w.q4_kvarh]
    )) AS unaccounted_kwh,
    coalesce(sum(w.ao_kwh) OVER (PARTITION BY frontier), 0) - coalesce(m.ao_kwh, 0) AS summary_gap_kwh
FROM periods p FULL JOIN written w USING (file_row) LEFT JOIN covered c USING (file_row) LEFT JOIN net n USING (file_row)
LEFT JOIN frontier_months m ON m.month = $month AND m.frontier_id = p.frontier_id;
