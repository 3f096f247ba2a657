SELECT unit_id AS subject_id, 'service_statement_differs' AS rule, 'warning' AS severity,
    min(interval_start) AS first_interval, max(interval_start) AS last_interval,
    format('The operator''s statement for unit {} differs from ours in {}, in {} half hours from {}', unit_id,
        string_agg(DISTINCT product, ', ' ORDER BY product), count(DISTINCT interval_start),
        local_text(min(interval_start), $timezone)) AS message
FROM service_differences WHERE month = $month GROUP BY unit_id;

SELECT unit_id AS subject_id, 'conflicting_service_statements' AS rule, 'warning' AS severity,
    min(interval_start) AS first_interval, max(interval_start) AS last_interval,
    arg_min(format('The statement for unit {} gives a half hour twice with different figures; the first is in {}, row {}',
        unit_id, path, file_row), (interval_start, path, file_row)) AS message
FROM stated JOIN deliveries USING (file_id) WHERE conflicts GROUP BY unit_id;
