SELECT "end", first_interval, last_interval, f.row_count, path, sha256 FROM ecp_files f JOIN deliveries USING (file_id)
WHERE month = $month AND line_id = $line ORDER BY ALL;
