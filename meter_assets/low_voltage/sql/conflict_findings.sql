SELECT loser.path AS subject_id, '{{rule}}' AS rule, 'warning' AS severity,
    format('{} of its rows differ from others delivered with them, and nothing says which is right. The first is row {} ({}); the value in {} was used',
        count(*), min(file_row), arg_min(concat_ws(' ', {{key}}), file_row), arg_min(winner.path, file_row)) AS message
FROM (FROM {{rows}} WHERE conflicts) r
JOIN (SELECT file_id, path FROM deliveries) loser ON loser.file_id = r.file_id
JOIN (SELECT file_id, path FROM deliveries) winner ON winner.file_id = winner_file_id
GROUP BY loser.path;
