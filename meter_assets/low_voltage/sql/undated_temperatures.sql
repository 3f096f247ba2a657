SELECT path AS subject_id, 'temperature_gap' AS rule, 'warning' AS severity,
    format('{} of its rows, from row {} on, have neither date nor interval_start, so they are not used', count(*), min(file_row)) AS message
FROM (FROM delivered_temperatures UNION ALL FROM delivered_temperature_forecasts) JOIN deliveries USING (file_id)
WHERE date IS NULL AND interval_start IS NULL GROUP BY path;
