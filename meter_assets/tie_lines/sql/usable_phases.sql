-- Six rows for each usable interval. A site that records only energy is taken to be at its nominal voltage.
SELECT line_id, minute_of(interval_start) AS minute, timezone(g.zone, interval_start)::DATE AS day, g.share_a, e.metered,
    r.active / parts AS active, r.reactive / parts AS reactive,
    coalesce(r.voltage_kv, g.nominal_kv, 'NaN') AS voltage_kv,
    coalesce(r.current_a, 1000 * sqrt(r.active ** 2 + r.reactive ** 2) / parts / e.hours / g.nominal_kv, 'NaN') AS current_a
FROM (SELECT *, if(by_phase, 1, 3) AS parts FROM ecp_sound_ends) e
JOIN ecp_grid g USING (line_id, interval_start)
JOIN (SELECT *, unnest(if(phase IS NULL, [1, 2, 3], [phase])) AS stands_for FROM ecp_rows) r USING (line_id, "end", interval_start)
WHERE by_phase = (r.phase NOTNULL)
ORDER BY line_id, "end", stands_for, interval_start;
