SELECT file_id, min((file_row, cause, malformed), $shown) FILTER (is_bad) AS faults,
    count(*), count(*) FILTER (is_estimate), count(*) FILTER (is_misflagged)
FROM simel_rows GROUP BY file_id;
