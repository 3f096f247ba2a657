WITH price_range AS (
    SELECT zone, min(price_eur_mwh) AS lowest, max(price_eur_mwh) AS highest FROM applied_prices WHERE month = $month GROUP BY zone
), sales AS (
    SELECT frontier_id, sum(energy_kwh) AS energy_kwh, count(*) FILTER (amount NOT BETWEEN
        (energy_kwh - unpriced_kwh)::DECIMAL(38,3) * coalesce(price_eur_mwh, lowest, 0) * 0.001 AND
        (energy_kwh - unpriced_kwh)::DECIMAL(38,3) * coalesce(price_eur_mwh, highest, 0) * 0.001) AS mispriced
    FROM energy_sales LEFT JOIN price_range USING (zone) WHERE month = $month GROUP BY frontier_id
)
SELECT frontier_id, mispriced,
    sales.energy_kwh - own.ao_kwh - if(basis = 'operator', operator_ao_kwh - own_ao_kwh, 0) AS unaccounted_kwh
FROM (FROM frontier_months WHERE month = $month) own FULL JOIN sales USING (frontier_id)
LEFT JOIN (FROM reconciliation WHERE month = $month) USING (frontier_id);
