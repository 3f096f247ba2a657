-- EPFPF has a row for each magnitude of a period, and its periods are hours elapsed since local midnight.
CREATE OR REPLACE TEMP VIEW simel_rows AS
WITH days AS (
    SELECT zone, wall_us, epoch_us(timezone(zone, make_timestamp(wall_us))) AS midnight_us,
        (epoch_us(timezone(zone, make_timestamp(wall_us + 86400000000))) - midnight_us) // 3600000000 AS hours
    FROM (SELECT DISTINCT zone, wall_us FROM simel_fields WHERE year(make_timestamp(wall_us)) BETWEEN 1900 AND 2199)
), pivoted AS (
    SELECT file_id, code, zone, wall_us, period, malformed, min(file_row) AS file_row, {{pivot}},
        count(DISTINCT (magnitude, value)) > count(DISTINCT magnitude) AS differs
    FROM simel_fields GROUP BY file_id, code, zone, wall_us, period, malformed
)
SELECT *, midnight_us + (period - 1) * 3600000000 AS start_us, false AS is_estimate, false AS is_misflagged,
    CASE WHEN malformed NOTNULL THEN NULL
        WHEN hours IS NULL THEN 'its date is not a real one'
        WHEN period NOT BETWEEN 1 AND hours THEN format('period {} is not among the {} hours of its day', period, hours)
        WHEN differs THEN 'a magnitude of this period is given twice, with different values'
        WHEN {{lowest}} < 0 THEN 'it has a negative energy'
    END AS cause,
    malformed NOTNULL OR cause NOTNULL AS is_bad
FROM pivoted LEFT JOIN days USING (zone, wall_us);
