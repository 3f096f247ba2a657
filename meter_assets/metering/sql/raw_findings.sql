SELECT code AS subject_id, 'unknown_meter' AS rule, 'warning' AS severity, first_interval, last_interval,
    format('No meter in force has this code, which leaves {} unused, starting in {}, row {}', counted(row_count, 'read'), path, file_row) AS message
FROM ({{unplaced}});

SELECT meter_id AS subject_id, plant_id, 'conflicting_reads' AS rule, 'hold' AS severity,
    min(interval_start) AS first_interval, max(interval_start) AS last_interval,
    format('{} came with different values and nothing says which is right; the first, {}, is in {}',
        counted(count(DISTINCT interval_start), 'interval'), local_text(min(interval_start), timezone),
        arg_min(format('{}, row {}, and again in {}', loser.path, file_row, winner.path), (interval_start, loser.path, file_row))
    ) AS message
FROM superseded_reads s JOIN meter_plants USING (meter_id)
JOIN deliveries loser ON loser.file_id = s.file_id JOIN deliveries winner ON winner.file_id = s.winner_file_id
WHERE month = $month AND conflicts GROUP BY meter_id, plant_id, timezone;

SELECT meter_id AS subject_id, plant_id, 'interval_mismatch' AS rule, 'hold' AS severity, CASE
    WHEN grid_minutes % read_minutes <> 0 THEN format(
        '{} has {}-minute reads, which do not make up the point''s {}-minute intervals, and are not used',
        path, read_minutes, grid_minutes)
    ELSE format('{} has {} between its {}-minute intervals, left unused', path, counted(off_grid_rows, 'read'), read_minutes)
END AS message
FROM read_sources JOIN meter_plants USING (meter_id) JOIN deliveries USING (file_id)
WHERE month = $month AND (grid_minutes % read_minutes <> 0 OR off_grid_rows > 0);

SELECT meter_id AS subject_id, plant_id, 'blank_values' AS rule, 'warning' AS severity,
    format('{} leaves AI blank in {} of {} reads', path, s.row_count - ai_rows, s.row_count) AS message
FROM read_sources s JOIN meter_plants USING (meter_id) JOIN deliveries USING (file_id)
WHERE month = $month AND role = 'principal' AND ai_rows BETWEEN 1 AND s.row_count - 1;
