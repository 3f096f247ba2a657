WITH states AS (
    SELECT month, string_agg(concat_ws('|', stage, state, reason), '|' ORDER BY stage) AS states FROM month_states GROUP BY month
), calculated AS (
    SELECT month, max(calculation_id) AS latest, max(calculated_at)::VARCHAR AS latest_at FROM calculations GROUP BY month
), compared AS (
    SELECT next_month(month) AS month, sum(hash(frontier_id, energy_kwh, taxable_amount, vat_amount)) AS month_before
    FROM monthly_invoices GROUP BY ALL
), issued AS (
    SELECT month, count(*) AS issued FROM issued_invoices GROUP BY month
)
SELECT * FROM states LEFT JOIN calculated USING (month) LEFT JOIN compared USING (month) LEFT JOIN issued USING (month)
ORDER BY month;
