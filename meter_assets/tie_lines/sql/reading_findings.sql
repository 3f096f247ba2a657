SELECT line_id AS subject_id, rule, 'warning' AS severity,
    format('{} in {} of the month''s intervals, which are {}. The first is {}{}',
        problem, count(DISTINCT interval_start), if(left_out, 'left out at both ends', 'corrected from the energy of all three'),
        local_text(min(interval_start), any_value(zone)), coalesce(': ' || first(example ORDER BY interval_start, example), '')) AS message,
    min(interval_start) AS first_interval, max(interval_start) AS last_interval
FROM ecp_problems JOIN (SELECT DISTINCT line_id, zone FROM ecp_periods) USING (line_id)
GROUP BY line_id, rule, problem, left_out;

SELECT line_id AS subject_id, 'tie_line_unplaced_rows' AS rule, 'warning' AS severity,
    format('{} rows of {} are not used, as registry/tie_lines has no such line on their days. The first is row {}',
        count(*), path, min(file_row)) AS message,
    min(interval_start) AS first_interval, max(interval_start) AS last_interval
FROM ecp_rows JOIN (SELECT file_id, path FROM deliveries) USING (file_id) WHERE slot IS NULL GROUP BY line_id, path;

SELECT line_id AS subject_id, 'tie_line_conflicting_readings' AS rule, 'warning' AS severity,
    format('{} rows of {} differ from others delivered with them, and nothing says which is right. The first is row {}; the value in {} was used',
        count(*), loser.path, min(file_row), arg_min(winner.path, file_row)) AS message,
    min(interval_start) AS first_interval, max(interval_start) AS last_interval
FROM ecp_delivered d JOIN deliveries loser ON loser.file_id = d.file_id JOIN deliveries winner ON winner.file_id = winner_file_id
WHERE conflicts GROUP BY line_id, loser.path;
