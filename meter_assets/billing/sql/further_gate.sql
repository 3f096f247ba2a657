-- Each further line and cost against the table that it comes from.
WITH lines AS (
    SELECT frontier_id, sum(amount) FILTER (kind = 'interruption') AS interruption, sum(amount) FILTER (kind = 'remuneration') AS remuneration,
        sum(amount) FILTER (kind = 'agent_fee') AS fee, sum(quantity) FILTER (kind = 'agent_fee') AS fee_kwh,
        sum(amount) FILTER (kind <> 'agent_fee') AS income
    FROM invoice_lines WHERE month = $month GROUP BY frontier_id
), approved AS (
    SELECT frontier_id, sum(amount) AS approved FROM approved_compensations
    WHERE billing_month = $month AND frontier_id IN (SELECT frontier_id FROM frontier_points) GROUP BY frontier_id
), earned AS (
    SELECT frontier_id, investment_amount + operation_amount + correction_amount AS earned FROM monthly_remuneration WHERE month = $month
), fees AS (
    SELECT frontier_id, min(fee_eur_mwh) AS lowest, max(fee_eur_mwh) AS highest FROM agent_fees
    WHERE in_force(valid_from, valid_to, $month) GROUP BY frontier_id
), costs AS (
    SELECT frontier_id, sum(quantity) FILTER (kind = 'consumption') AS costed_kwh,
        sum(quantity) FILTER (kind = 'generation_tax') AS tax_base, sum(amount) FILTER (kind = 'generation_tax') AS tax
    FROM invoice_costs WHERE month = $month GROUP BY frontier_id
)
SELECT frontier_id, coalesce(interruption, 0) - coalesce(approved, 0) AS compensation_gap,
    coalesce(remuneration, 0) - coalesce(earned, 0) AS remuneration_gap,
    (fee NOTNULL AND (fee_kwh <= energy_kwh
        AND -fee BETWEEN fee_kwh * lowest * 0.001 - 0.005 AND fee_kwh * highest * 0.001 + 0.005) IS NOT TRUE)::INTEGER AS wrong_fees,
    greatest(costed_kwh - coalesce(ai_kwh, 0), 0) AS unmetered_kwh,
    (tax NOTNULL AND (tax_base = income AND abs(tax) <= abs(income) * (SELECT max(rate) FROM generation_tax) + 0.005) IS NOT TRUE)::INTEGER AS wrong_taxes
FROM lines FULL JOIN approved USING (frontier_id) FULL JOIN earned USING (frontier_id) FULL JOIN costs USING (frontier_id)
LEFT JOIN fees USING (frontier_id) LEFT JOIN (FROM monthly_invoices WHERE month = $month) USING (frontier_id);
