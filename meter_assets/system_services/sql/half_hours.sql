SELECT v.month, v.unit_id, v.interval_start, v.product, d.provider_id, d.currency, v.volume, v.bound_by, d.rate, v.product_scalar,
    d.performance_scalar, coalesce(s.scarcity_scalar, 1)::DECIMAL(6,3) AS scarcity_scalar,
    (v.volume::DECIMAL(38,6) * v.product_scalar * coalesce(d.rate, 0) * d.performance_scalar
        * coalesce(s.scarcity_scalar, 1)::DECIMAL(6,3) * 0.5)::DECIMAL(38,28) AS amount
FROM service_volumes v
JOIN service_day_payments d ON d.month = v.month AND d.unit_id = v.unit_id AND d.product = v.product AND d.day = v.day
LEFT JOIN service_scarcity s ON s.month = v.month AND s.product = v.product AND s.interval_start = v.interval_start;
