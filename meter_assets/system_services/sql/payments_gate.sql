-- Half hour by half hour and in floating point, so that it shares no arithmetic with the stage.
WITH recomputed AS (
    SELECT unit_id, product, provider_id, currency, sum(volume) * 0.5 AS volume_hours,
        sum(volume::DOUBLE * product_scalar::DOUBLE * coalesce(rate::DOUBLE, 0) * performance_scalar::DOUBLE
            * coalesce(scarcity_scalar::DOUBLE, 1)) / 2 AS amount
    FROM (FROM service_volumes WHERE month = $month)
    LEFT JOIN (FROM service_day_payments WHERE month = $month) USING (unit_id, product, day)
    LEFT JOIN (FROM service_scarcity WHERE month = $month) USING (product, interval_start)
    GROUP BY ALL
)
SELECT unit_id, max(abs(coalesce(paid.volume_hours, 0) - coalesce(recomputed.volume_hours, 0))) AS unaccounted_volume,
    max(abs(coalesce(paid.amount::DOUBLE, 0) - coalesce(recomputed.amount, 0))) AS amount_gap
FROM (FROM service_payments WHERE month = $month) paid FULL JOIN recomputed USING (unit_id, product, provider_id, currency)
GROUP BY unit_id;
