CREATE TEMP TABLE penetration AS {{ranked}};

INSERT INTO service_scarcity BY NAME
WITH bands AS (
    SELECT day, p.product, above_percent, scalar
    FROM (SELECT DISTINCT day FROM half_hour_grid), (SELECT unnest($products) AS product) p, service_scarcity_bands b
    WHERE (b.product = p.product OR (b.product IS NULL AND p.product <> 'SIR'))
        AND day BETWEEN coalesce(valid_from, day) AND coalesce(valid_to, day)
    QUALIFY b.product IS NOT NULL OR count(b.product) OVER (PARTITION BY day, p.product) = 0
)
SELECT $month AS month, interval_start, product, snsp_percent, file_id, file_row,
    coalesce(arg_max(scalar, above_percent) FILTER (snsp_percent > above_percent), 1) AS scarcity_scalar
FROM half_hour_grid JOIN bands USING (day) LEFT JOIN (FROM penetration WHERE wins) USING (interval_start)
GROUP BY interval_start, product, snsp_percent, file_id, file_row;
