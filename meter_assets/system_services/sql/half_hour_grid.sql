CREATE OR REPLACE TEMP TABLE half_hour_grid AS
SELECT minutes * 60000000 AS starts, at_minute(minutes) AS interval_start, timezone($timezone, interval_start)::DATE AS day
FROM range(minute_of(local_midnight($month, $timezone)), minute_of(local_midnight(next_month($month), $timezone)), 30) grid(minutes);
