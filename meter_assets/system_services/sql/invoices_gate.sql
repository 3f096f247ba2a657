WITH lines AS (
    SELECT account_id, sum(amount) AS amount, sum(amount) FILTER (kind = 'system_service') AS services,
        sum(amount) FILTER (kind = 'system_charge') AS charges
    FROM service_invoice_lines WHERE month = $month GROUP BY account_id
), payments AS (
    SELECT provider_id || '-' || currency AS account_id, sum(amount) AS paid FROM service_payments WHERE month = $month GROUP BY ALL
), charged AS (
    SELECT provider_id || '-' || currency AS account_id, sum(amount) AS owed FROM service_charges WHERE month = $month GROUP BY ALL
)
SELECT account_id, abs(coalesce(services, 0) - coalesce(paid, 0)) + coalesce(abs(charges + coalesce(owed, 0)), 0) AS unaccounted,
    taxable_amount - amount AS lines_gap, vat_amount - round(taxable_amount * vat_rate, 2) AS vat_gap,
    total_amount - taxable_amount - vat_amount AS total_gap,
    (status = 'ready' AND account_id IN (SELECT account_id FROM ({{holds}})))::INTEGER AS ignored_holds
FROM (FROM service_invoices WHERE month = $month) FULL JOIN lines USING (account_id) FULL JOIN payments USING (account_id)
LEFT JOIN charged USING (account_id);
