INSERT INTO service_day_payments BY NAME
WITH by_scalars AS (
    -- Summing first leaves few of the slow 128-bit products.
    SELECT unit_id, product, day, product_scalar, coalesce(scarcity_scalar, 1)::DECIMAL(6,3) AS scarcity, sum(volume) AS volume
    FROM (FROM service_volumes WHERE month = $month)
    LEFT JOIN (FROM service_scarcity WHERE month = $month AND scarcity_scalar <> 1) USING (product, interval_start)
    GROUP BY ALL
), days AS (
    SELECT unit_id, product, day, sum(volume) * 0.5 AS volume_hours, sum(volume * product_scalar * scarcity) * 0.5 AS scaled_hours
    FROM by_scalars GROUP BY ALL
)
SELECT $month AS month, d.unit_id, d.product, day, provider_id, u.currency, volume_hours, rate,
    coalesce(p.scalar, 1)::DECIMAL(8,6) AS performance_scalar, scaled_hours * coalesce(rate, 0) * performance_scalar AS amount
FROM days d
JOIN service_units u ON u.unit_id = d.unit_id AND day BETWEEN greatest(u.valid_from, $month) AND least(u.valid_to, last_day($month))
LEFT JOIN service_rates r ON r.product = d.product AND r.currency = u.currency
    AND day BETWEEN greatest(r.valid_from, $month) AND least(r.valid_to, last_day($month))
LEFT JOIN service_performance_scalars p ON p.unit_id = d.unit_id AND p.product = d.product
    AND day BETWEEN greatest(p.valid_from, $month) AND least(p.valid_to, last_day($month))
ORDER BY d.unit_id, d.product, day;

INSERT INTO service_payments BY NAME
SELECT month, unit_id, product, provider_id, currency, sum(volume_hours) AS volume_hours, round(sum(amount), 2) AS amount
FROM service_day_payments WHERE month = $month GROUP BY ALL ORDER BY ALL;
