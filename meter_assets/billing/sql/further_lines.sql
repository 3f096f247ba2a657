WITH fee_periods AS (
    SELECT frontier_id, fee_eur_mwh,
        covered_from(valid_from, $month, timezone) AS starts_at, covered_until(valid_to, $month, timezone) AS ends_at
    FROM agent_fees JOIN frontier_months USING (frontier_id) JOIN plants USING (plant_id)
    WHERE month = $month AND in_force(valid_from, valid_to, $month)
), fees AS (
    SELECT frontier_id, fee_eur_mwh, sum(ao_kwh) AS kwh FROM billed_energy JOIN fee_periods USING (frontier_id)
    WHERE month = $month AND interval_start >= starts_at AND interval_start < ends_at GROUP BY ALL
), remuneration AS (
    FROM monthly_remuneration WHERE month = $month
), lines(frontier_id, kind, description, quantity, unit, amount) AS (
    SELECT frontier_id, 'agent_fee', 'Sales agent''s fee', sum(kwh), 'kWh', -round(sum(kwh * fee_eur_mwh) * 0.001, 2)
    FROM fees GROUP BY frontier_id
    UNION ALL
    SELECT frontier_id, 'remuneration', 'Specific remuneration: investment', entitled_mw::DECIMAL(18,3), 'MW', investment_amount
    FROM remuneration WHERE investment_amount <> 0
    UNION ALL
    SELECT frontier_id, 'remuneration', 'Specific remuneration: operation', operation_kwh, 'kWh', operation_amount
    FROM remuneration WHERE operation_kwh <> 0
    UNION ALL
    SELECT frontier_id, 'remuneration', 'Specific remuneration: year-end correction', NULL, NULL, correction_amount
    FROM remuneration WHERE correction_amount <> 0
    UNION ALL
    SELECT frontier_id, 'interruption',
        format('Interruption {} for {}', if(role = 'ordered', 'compensation', 'contribution'), strftime(month, '%Y-%m')),
        if(role = 'ordered', sum(lost_kwh)::DECIMAL(18,3), NULL), if(role = 'ordered', 'kWh', NULL), sum(amount)
    FROM approved_compensations WHERE billing_month = $month GROUP BY frontier_id, month, role HAVING sum(amount) <> 0
)
SELECT lines.*, coalesce(vat_rate, $vat_rate::DECIMAL(7,6)) AS vat_rate FROM lines LEFT JOIN ({{rates}}) USING (frontier_id)
WHERE frontier_id IN (SELECT frontier_id FROM frontier_points);
