-- Factors settled here, and delivered ones for the earlier days that were not.
WITH settled AS (
    SELECT day, interval_start, factor FROM lv_energy_balance WHERE month BETWEEN $first_day AND $month
), known AS (
    SELECT interval_start, factor FROM settled
    UNION ALL
    SELECT interval_start, factor FROM ({{delivered}})
    WHERE wins AND timezone($timezone, interval_start)::DATE NOT IN (SELECT day FROM settled)
)
SELECT clock::DATE - $first_day::DATE AS position, hour(clock) * 4 + minute(clock) // 15 AS quarter, avg(factor) AS factor
FROM (SELECT timezone($timezone, interval_start) AS clock, factor FROM known) WHERE factor > 0 GROUP BY ALL;
