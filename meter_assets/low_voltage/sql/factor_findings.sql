SELECT 'low voltage' AS subject_id, 'lv_days_not_settled' AS rule, 'warning' AS severity,
    local_midnight(min(day), $timezone) AS first_interval,
    local_midnight(max(day) + 1, $timezone) - INTERVAL 15 MINUTE AS last_interval,
    format('{} not settled: {}', if(count(*) = 1, format('{} is', min(day)), format('{} to {} are', min(day), max(day))), obstacle) AS message
FROM (SELECT *, day - (row_number() OVER (PARTITION BY obstacle ORDER BY day))::INTEGER AS stretch FROM days)
WHERE obstacle IS NOT NULL GROUP BY obstacle, stretch;

WITH daily AS (
    SELECT day, min(interval_start) AS first_interval, max(interval_start) AS last_interval, count_if(factor < 0) AS negative,
        sum(inflow_kwh + special_regime_kwh - telemetered_with_losses_kwh) / sum(profiled_with_losses_kwh) AS factor
    FROM lv_energy_balance WHERE month = $month GROUP BY day
)
SELECT 'low voltage' AS subject_id, 'unusual_adjustment_factor' AS rule, 'warning' AS severity, first_interval, last_interval,
    if(factor BETWEEN $lowest AND $highest,
        format('On {} telemetered energy exceeds the system''s in {} quarter-hour(s), so the factor is negative', day, negative),
        format('The factor of {} is {:.4f}, outside {} to {}', day, factor, $lowest, $highest)) AS message
FROM daily WHERE factor NOT BETWEEN $lowest AND $highest OR negative > 0;

SELECT supplier_id AS subject_id, 'missing_telemetered_energy' AS rule, 'warning' AS severity,
    min(interval_start) AS first_interval, max(interval_start) AS last_interval,
    format('Its {} energy lacks {} quarter-hour(s) between {} and {}. They count as 0, so profiled customers bear any energy in them',
        voltage, count(*), local_text(min(interval_start), $timezone), local_text(max(interval_start), $timezone)) AS message
FROM (SELECT DISTINCT supplier_id, voltage FROM telemetered) CROSS JOIN settled
ANTI JOIN telemetered USING (supplier_id, voltage, interval_start) GROUP BY supplier_id, voltage;

SELECT 'low voltage' AS subject_id, 'missing_telemetered_energy' AS rule, 'warning' AS severity,
    'No telemetered energy has been delivered, so profiled customers bear all of the system''s' AS message
WHERE EXISTS (FROM settled) AND NOT EXISTS (FROM telemetered);
