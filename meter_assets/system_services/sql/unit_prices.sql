SELECT product, rate::DECIMAL(38,6) * coalesce(scalar, 1)
FROM (FROM service_rates WHERE currency = $currency AND $day BETWEEN coalesce(valid_from, $day) AND coalesce(valid_to, $day))
LEFT JOIN (
    FROM service_performance_scalars WHERE unit_id = $unit AND $day BETWEEN coalesce(valid_from, $day) AND coalesce(valid_to, $day)
) USING (product);
