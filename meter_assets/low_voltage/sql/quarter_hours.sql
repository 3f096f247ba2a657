SELECT interval_start, clock::DATE AS day, hour(clock) * 60 + minute(clock) AS minute,
    minute_of(clock) - minute_of(interval_start) AS offset_minutes
FROM (
    SELECT at_minute(utc_minute) AS interval_start, timezone($timezone, interval_start) AS clock
    FROM (SELECT unnest(range(
        minute_of(local_midnight({{first_day}}, $timezone)), minute_of(local_midnight(({{last_day}})::DATE + 1, $timezone)), 15
    )) AS utc_minute)
);
