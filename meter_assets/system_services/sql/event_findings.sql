SELECT unit_id AS subject_id, 'conflicting_service_events' AS rule, 'hold' AS severity,
    occurred_at AS first_interval, occurred_at AS last_interval,
    format('The {} of unit {} in {}, row {}, has other figures in {}, and nothing says which are right',
        charge, unit_id, loser.path, file_row, winner.path) AS message
FROM ranked_events e JOIN deliveries loser ON loser.file_id = e.file_id JOIN deliveries winner ON winner.file_id = winner_file_id
WHERE conflicts;
