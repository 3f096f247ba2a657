WITH years AS (
    SELECT frontier_id, sum(operation_kwh) AS year_kwh, sum(investment_amount + operation_amount) AS earned
    FROM monthly_remuneration WHERE year(month) = year($month::DATE) AND month <= $month GROUP BY frontier_id
), sales AS (
    SELECT frontier_id, sum(energy_kwh) AS sold_kwh FROM energy_sales WHERE month = $month GROUP BY frontier_id
), recapped AS (
    SELECT frontier_id FROM specific_remuneration WHERE in_force(valid_from, valid_to, $month)
    GROUP BY frontier_id HAVING count(DISTINCT (entitled_mw, maximum_hours)) > 1
)
SELECT frontier_id, greatest(operation_kwh - energy_kwh, energy_kwh - coalesce(sold_kwh, 0), 0) AS unsold_kwh,
    if(operation_kwh > 0 AND frontier_id NOT IN (FROM recapped), greatest(year_kwh - cap_kwh, 0), 0) AS beyond_cap_kwh,
    (coalesce(year_factor, 1) NOT BETWEEN 0 AND 1
        OR abs(correction_amount - (coalesce(year_factor, 1) - 1) * earned) > 0.005 + earned * 0.000000001)::INTEGER AS miscorrected
FROM monthly_remuneration JOIN years USING (frontier_id) LEFT JOIN sales USING (frontier_id) WHERE month = $month;
