-- A series' interval is its shortest step, if that is also its usual one and no stretch keeps to a longer one.
UPDATE intake_rows SET minutes = inferred.minutes
FROM (
    WITH steps AS (
        SELECT file_id, series, at_us, (at_us - lag(at_us) OVER (PARTITION BY file_id, series ORDER BY at_us)) / 6e7 AS step
        FROM (SELECT DISTINCT file_id, series, at_us FROM intake_rows WHERE at_us NOTNULL)
    ), stretches AS (
        SELECT *, step = lag(step) OVER in_order AND step = lag(step, 2) OVER in_order AND step <= 60 AS is_steady,
            min(step) OVER (PARTITION BY file_id, series) AS shortest
        FROM steps WINDOW in_order AS (PARTITION BY file_id, series ORDER BY at_us)
    ), each_series AS (
        SELECT file_id, series, min(step) AS shortest,
            min(step) IN ({{lengths}}) AND bool_and(step % shortest = 0) AND 2 * count(*) FILTER (step = shortest) >= count(step)
                AND NOT coalesce(bool_or(is_steady AND step > shortest), false) AS is_regular
        FROM stretches GROUP BY ALL
    )
    SELECT file_id, series, CASE
        WHEN is_regular THEN shortest
        WHEN shortest IS NULL AND min(shortest) OVER whole_file = max(shortest) OVER whole_file
            AND bool_and(is_regular) OVER whole_file THEN min(shortest) OVER whole_file
    END AS minutes
    FROM each_series WINDOW whole_file AS (PARTITION BY file_id)
) inferred
WHERE intake_rows.file_id = inferred.file_id AND intake_rows.series = inferred.series AND intake_rows.minutes IS NULL;
