WITH stored AS (
    SELECT unit_id, product, day, count(*) AS half_hours, max(volume) AS highest, count_if(volume < 0) AS negative,
        count_if(volume > capability OR volume > declared) AS excessive
    FROM service_volumes WHERE month = $month GROUP BY ALL
), days AS (
    SELECT $month::DATE + place::INTEGER AS day FROM range(31) places(place) WHERE day < next_month($month)
), lengths AS (
    -- The gate does not know the zone; a day has as many half hours as any unit shows, and 46 to 50.
    SELECT day, max(half_hours) AS day_length FROM stored GROUP BY day HAVING day_length IN (46, 48, 50)
), contracted AS (
    SELECT c.unit_id, product, day, max_volume, coalesce(day_length, 48) AS day_length
    FROM days LEFT JOIN lengths USING (day) CROSS JOIN service_contracts c JOIN service_units u ON u.unit_id = c.unit_id
    WHERE day BETWEEN greatest(c.valid_from, u.valid_from, $month) AND least(c.valid_to, u.valid_to, last_day($month))
)
SELECT unit_id, count(*) FILTER (half_hours IS DISTINCT FROM day_length) AS uneven_days, coalesce(sum(negative), 0) AS negative,
    coalesce(sum(excessive), 0) + count(*) FILTER (highest > max_volume) AS excessive
FROM stored FULL JOIN contracted USING (unit_id, product, day) GROUP BY unit_id;
