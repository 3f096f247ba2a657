SELECT month, plant_id, name AS plant_name, technology, sum(f.ao_kwh) AS own_kwh, sum(own_ao_kwh) AS compared_own_kwh,
    sum(operator_ao_kwh) AS operator_kwh, sum(own_ao_kwh - operator_ao_kwh) AS difference_kwh,
    round(100 * difference_kwh / nullif(operator_kwh, 0), 3) AS difference_percent,
    sum(energy_kwh) AS billed_kwh, sum(energy_amount) AS energy_amount,
    string_agg(DISTINCT likely_cause, '; ' ORDER BY likely_cause) AS likely_cause
FROM frontier_months f JOIN plants USING (plant_id)
LEFT JOIN reconciliation USING (month, frontier_id)
LEFT JOIN (SELECT month, frontier_id, energy_kwh, energy_amount FROM monthly_invoices) USING (month, frontier_id)
GROUP BY month, plant_id, name, technology;
