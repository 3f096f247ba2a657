SELECT frontier_id AS subject_id, plant_id, if(kind IS NULL, 'missing_contract', 'missing_price') AS rule, 'hold' AS severity,
    min(first_unpriced) AS first_interval, max(last_unpriced) AS last_interval,
    format('{} kWh, in intervals starting from {} to {}, have no {}', sum(unpriced_kwh)::VARCHAR, local_text(min(first_unpriced), timezone),
        local_text(max(last_unpriced), timezone), if(kind IS NULL, 'contract', 'price in zone ' || zone)) AS message
FROM energy_sales JOIN frontier_months USING (month, frontier_id) JOIN plants USING (plant_id)
WHERE month = $month AND unpriced_kwh <> 0 GROUP BY frontier_id, plant_id, timezone, kind, zone;

WITH clashes AS (
    SELECT zone, min(interval_start) AS first_interval, max(interval_start) AS last_interval,
        arg_min(format('{}, row {}, and again in {}', loser.path, file_row, winner.path), (interval_start, loser.path, file_row)) AS place
    FROM minute_prices p JOIN deliveries loser ON loser.file_id = p.file_id JOIN deliveries winner ON winner.file_id = winner_file_id
    WHERE conflicts GROUP BY zone
)
SELECT DISTINCT frontier_id AS subject_id, plant_id, 'conflicting_prices' AS rule, 'hold' AS severity, first_interval, last_interval,
    format('Zone {} has different prices for one interval and nothing says which is right; the first is in {}', zone, place) AS message
FROM contract_periods JOIN clashes USING (zone) JOIN frontier_months USING (frontier_id)
WHERE month = $month AND kind = 'market' AND last_interval >= starts_at AND first_interval < ends_at;
