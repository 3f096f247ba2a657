INSERT INTO ecp_files BY NAME
SELECT $month AS month, line_id, "end", file_id, min(interval_start) AS first_interval, max(interval_start) AS last_interval,
    count(*) AS row_count
FROM ecp_rows SEMI JOIN ecp_sound_ends USING (line_id, "end", interval_start) GROUP BY line_id, "end", file_id;
