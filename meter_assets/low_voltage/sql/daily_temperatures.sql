-- The latest delivery for a day counts, be it a daily mean or hourly values. Hourly ones need 20 hours of the day.
WITH known AS (
    SELECT * REPLACE (CASE WHEN interval_start IS NULL THEN date END AS date), temperature_c::DECIMAL(9,4) AS exact_c
    FROM {{table}} WHERE temperature_c IS NOT NULL
        AND coalesce(interval_start::DATE, date) BETWEEN {{first_day}} - 1 AND {{last_day}} + 1
), means AS (
    SELECT coalesce(date, timezone($timezone, interval_start)::DATE) AS day, date IS NOT NULL AS is_daily,
        round(sum(exact_c) / count(*), 4) AS temperature_c, max(run_id) AS run_id, bool_or(contested) AS contested
    FROM (SELECT *, bool_or(conflicts) OVER (PARTITION BY date, interval_start) AS contested FROM ({{ranked}}))
    JOIN (SELECT file_id, run_id FROM deliveries) USING (file_id)
    WHERE wins GROUP BY ALL HAVING is_daily OR count(DISTINCT minute_of(interval_start) // 60) >= 20
)
SELECT day, temperature_c, contested FROM means WHERE day BETWEEN {{first_day}} AND {{last_day}}
QUALIFY row_number() OVER (PARTITION BY day ORDER BY run_id DESC, is_daily DESC) = 1;
