-- Periods count elapsed time from local midnight, so a day has 23, 24 or 25 hours of them.
CREATE OR REPLACE TEMP TABLE intake_rows AS
WITH days AS (
    SELECT day, zone_name, epoch_us(local_midnight(day, zone_name)) AS midnight_us,
        (epoch_us(local_midnight(day + 1, zone_name)) - midnight_us) // 60000000 AS day_minutes
    FROM (SELECT DISTINCT day, zone_name FROM intake_rows)
), counted AS (
    SELECT *, day_minutes // minutes AS periods, {{is_empty}} AS is_empty,
        max(v_period) FILTER (NOT is_empty) OVER (PARTITION BY file_id, series, day) AS last_given
    FROM intake_rows LEFT JOIN days USING (day, zone_name)
)
SELECT * REPLACE (
    midnight_us + (v_period - 1) * minutes * 60000000::BIGINT AS at_us,
    coalesce(problem, CASE
        WHEN v_period > periods
            THEN format('{} has {} periods of {} minutes in {}, but a later one has a value', day, periods, minutes, zone_name)
        WHEN day_minutes > 1440 AND last_given * minutes = 1440
            THEN format('{} has {} periods in {}, as the clocks go back, but the values stop at {}', day, periods, zone_name, last_given)
        WHEN NOT $is_wide AND max(v_period) OVER (PARTITION BY file_id) BETWEEN 23 AND 25 AND minutes < 60
            AND min(day) OVER (PARTITION BY file_id) < max(day) OVER (PARTITION BY file_id)
            THEN format('the interval is declared as {} minutes, but the periods are those of an hourly day', minutes)
    END) AS problem
)
FROM counted WHERE NOT coalesce(v_period > periods AND is_empty AND problem IS NULL, false);
