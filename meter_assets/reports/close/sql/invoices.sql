WITH now AS (FROM monthly_invoices WHERE month = $month), earlier AS (FROM monthly_invoices WHERE month = $before), issued AS (
    SELECT frontier_id, sum(total_amount) AS issued_amount FROM issued_invoices
    WHERE month = $month AND invoice_type = 'energy' GROUP BY frontier_id
)
SELECT frontier_id AS "Frontier", name AS "Plant",
    CASE WHEN n.status IS NULL THEN 'none this month' WHEN n.status = 'held' THEN 'held'
        WHEN issued_amount = n.total_amount THEN 'issued' WHEN issued_amount IS NOT NULL THEN 'to be corrected'
        WHEN n.approved_by IS NOT NULL THEN 'approved' ELSE 'ready' END AS "Invoice",
    round(n.energy_kwh * 0.001, 3) AS "MWh", round(e.energy_kwh * 0.001, 3) AS "MWh last month",
    n.total_amount AS "EUR", e.total_amount AS "EUR last month",
    coalesce(n.total_amount, 0) - coalesce(e.total_amount, 0) AS "Change, EUR"
FROM now n FULL JOIN earlier e USING (frontier_id) LEFT JOIN issued USING (frontier_id)
LEFT JOIN plants p ON p.plant_id = coalesce(n.plant_id, e.plant_id)
ORDER BY abs("Change, EUR") DESC, frontier_id;
