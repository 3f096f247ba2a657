INSERT INTO service_averages BY NAME
SELECT $month AS month, make_timestamptz(starts) AS interval_start, * EXCLUDE (starts) REPLACE (nullif(warmth, '') AS warmth)
FROM worked_out;
