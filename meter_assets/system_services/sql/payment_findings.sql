SELECT unit_id AS subject_id, 'missing_service_rate' AS rule, 'hold' AS severity,
    format('Unit {} has volumes of {} between {} and {} with no rate in {}', unit_id,
        string_agg(DISTINCT product, ', ' ORDER BY product), min(day), max(day), currency) AS message
FROM service_day_payments WHERE month = $month AND rate IS NULL AND volume_hours > 0 GROUP BY unit_id, currency;

SELECT unit_id AS subject_id, 'missing_penetration' AS rule, 'hold' AS severity,
    min(interval_start) AS first_interval, max(interval_start) AS last_interval,
    format('Unit {} is paid without a scarcity scalar in {} half hours from {} that have no penetration', unit_id,
        count(DISTINCT interval_start), local_text(min(interval_start), $timezone)) AS message
FROM service_volumes JOIN (FROM service_scarcity WHERE month = $month AND snsp_percent IS NULL) USING (month, product, interval_start)
WHERE month = $month AND volume > 0 GROUP BY unit_id;

WITH doubtful AS (
    SELECT min(interval_start) AS first_interval, max(interval_start) AS last_interval,
        arg_min(format('{}, row {}, {}', path, file_row,
            if(conflicts, 'differs from another row for its half hour', 'is not at the start of a half hour')),
            (interval_start, path, file_row)) AS cause
    FROM penetration LEFT JOIN half_hour_grid USING (interval_start) JOIN deliveries USING (file_id)
    WHERE conflicts OR day IS NULL GROUP BY conflicts
), scaled AS (
    SELECT DISTINCT unit_id FROM service_payments
    WHERE month = $month AND volume_hours > 0 AND product IN (SELECT product FROM service_scarcity WHERE month = $month)
)
SELECT unit_id AS subject_id, if(cause LIKE '%of a half hour', 'misplaced_penetration', 'conflicting_penetration') AS rule,
    if(rule = 'conflicting_penetration', 'hold', 'warning') AS severity, first_interval, last_interval,
    format('The scarcity scalar of unit {} is in doubt: {}', unit_id, cause) AS message
FROM scaled, doubtful;
