CREATE OR REPLACE TEMP TABLE simel_clocks AS
SELECT *, year(make_timestamp(wall_us)) BETWEEN 1900 AND 2199 AS is_real, wall_us - late_us > least(
    epoch_us(january) - epoch_us(timezone(zone, january)), epoch_us(july) - epoch_us(timezone(zone, july))
) AS in_summer
FROM (
    SELECT *, date_trunc('year', make_timestamp(wall_us))::TIMESTAMP AS january, january + INTERVAL 6 MONTH AS july
    FROM ({{clocks}})
);

-- Times are ends. The season flag says which pass of the repeated hour is meant; elsewhere the clock alone decides.
CREATE OR REPLACE TEMP VIEW simel_rows AS
SELECT *, malformed NOTNULL OR cause NOTNULL AS is_bad FROM (
    SELECT *, end_us - {{minutes}} * 60000000::BIGINT AS start_us,
        early_us = late_us AND closing_us = early_us AND is_summer <> in_summer AS is_misflagged,
        CASE WHEN malformed NOTNULL THEN NULL
            WHEN is_real IS NOT TRUE THEN 'its date or time is not a real one'
            WHEN end_us IS NULL THEN 'its time does not exist in ' || zone || ', where the clocks go forward'
            WHEN wall_us % ({{minutes}} * 60000000::BIGINT) <> 0
                THEN 'the name declares {{minutes}}-minute intervals, but its time does not end one'
            WHEN {{lowest}} < 0 THEN 'it has a negative energy'
        END AS cause
    FROM (
        SELECT *, if(is_summer, least(closing_us, early_us), coalesce(late_us, closing_us)) AS end_us
        FROM simel_fields LEFT JOIN simel_clocks USING (zone, wall_us)
    )
);
