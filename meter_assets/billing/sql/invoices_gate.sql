WITH sales AS (
    SELECT frontier_id, sum(energy_kwh) AS energy_kwh, sum(amount) AS amount FROM energy_sales WHERE month = $month GROUP BY frontier_id
), lines AS (
    SELECT frontier_id, sum(amount) AS amount, sum(amount::DECIMAL(38,2) * vat_rate) AS vat, count(DISTINCT vat_rate) AS rates
    FROM invoice_lines WHERE month = $month GROUP BY frontier_id
)
SELECT frontier_id, i.energy_kwh - coalesce(sales.energy_kwh, 0) AS unaccounted_kwh,
    greatest(abs(energy_amount - coalesce(sales.amount, 0)) - 0.00500001 * rates, 0) AS energy_gap,
    taxable_amount - lines.amount AS lines_gap, greatest(abs(vat_amount - vat) - 0.005 * rates, 0) AS vat_gap,
    total_amount - taxable_amount - vat_amount AS total_gap,
    (status = 'ready' AND approved_by IS NULL AND frontier_id IN (SELECT frontier_id FROM ({{holds}})))::INTEGER AS ignored_holds
FROM (FROM monthly_invoices WHERE month = $month) i FULL JOIN sales USING (frontier_id) FULL JOIN lines USING (frontier_id);
