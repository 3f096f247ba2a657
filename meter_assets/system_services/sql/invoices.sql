INSERT INTO service_invoices BY NAME
SELECT $month AS month, *, if(hold_reasons IS NULL, 'ready', 'held') AS status,
    round(taxable_amount * vat_rate, 2) AS vat_amount, taxable_amount + vat_amount AS total_amount,
    $indicative AS indicative_date, $invoice AS invoice_date, $payment AS payment_date
FROM accounts LEFT JOIN (
    SELECT account_id, string_agg(rule, ', ' ORDER BY rule) AS hold_reasons FROM ({{holds}}) GROUP BY account_id
) USING (account_id)
ORDER BY account_id;
