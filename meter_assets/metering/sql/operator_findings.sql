SELECT code AS subject_id, 'unknown_frontier' AS rule, 'warning' AS severity, first_interval, last_interval,
    format('No frontier point in force has this code, which leaves {} unused, starting in {}, row {}', counted(row_count, 'figure'), path, file_row) AS message
FROM ({{unplaced}});

SELECT owner_id AS subject_id, plant_id, 'conflicting_operator_measures' AS rule, 'hold' AS severity,
    min(interval_start) AS first_interval, max(interval_start) AS last_interval,
    format('{} came with different values and nothing says which is right; the first, {}, is in {}',
        counted(count(DISTINCT interval_start), 'interval'), local_text(min(interval_start), timezone),
        arg_min(format('{}, row {}, and again in {}', loser.path, file_row, winner.path), (interval_start, loser.path, file_row))
    ) AS message
FROM losers l JOIN (SELECT DISTINCT frontier_id AS owner_id, plant_id, timezone FROM frontier_periods) USING (owner_id)
JOIN deliveries loser ON loser.file_id = l.file_id JOIN deliveries winner ON winner.file_id = l.winner_file_id
WHERE conflicts GROUP BY owner_id, plant_id, timezone;

SELECT owner_id AS subject_id, plant_id, 'operator_interval_mismatch' AS rule, 'hold' AS severity,
    format('{} has {} between its {}-minute intervals, left unused', path, counted(off_grid_rows, 'figure'), read_minutes) AS message
FROM sources JOIN (SELECT DISTINCT frontier_id AS owner_id, plant_id FROM frontier_periods) USING (owner_id)
JOIN deliveries USING (file_id) WHERE off_grid_rows > 0;
