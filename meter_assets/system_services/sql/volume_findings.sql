SELECT unit_id AS subject_id, 'conflicting_service_signals' AS rule, 'hold' AS severity,
    min(changed_at) AS first_interval, max(changed_at) AS last_interval,
    arg_min(format('Unit {} has different values of {} at {} and nothing says which is right: {}, row {}, and again in {}',
        unit_id, name, local_text(changed_at, $timezone), loser.path, file_row, winner.path),
        (changed_at, name, loser.path, file_row)) AS message
FROM step_conflicts c JOIN deliveries loser ON loser.file_id = c.file_id JOIN deliveries winner ON winner.file_id = winner_file_id
GROUP BY unit_id;

SELECT code AS subject_id, 'unknown_service_unit' AS rule, 'warning' AS severity,
    format('{} has rows for unit {}, which is not registered with a contract in this month', min(path), code) AS message
FROM delivery_spans s JOIN deliveries USING (file_id)
WHERE s.kind IN ('service_signals', 'service_declarations') AND code NOT IN (SELECT unit_id FROM unit_numbers)
    AND last_at >= local_midnight($month, $timezone) AND first_at < local_midnight(next_month($month), $timezone)
GROUP BY code;
