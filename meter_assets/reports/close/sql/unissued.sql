-- What `issue` has yet to put in the ledger: an original, or a corrective invoice for a change or a cancellation.
WITH calculated AS ({{calculated}}), issued AS (
    SELECT invoice_type, frontier_id AS account_id, any_value(currency) AS currency,
        sum(taxable_amount) AS taxable_amount, sum(total_amount) AS total_amount
    FROM issued_invoices WHERE month = $month GROUP BY invoice_type, frontier_id
)
SELECT invoice_type, i.total_amount IS NOT NULL AS corrective, coalesce(c.currency, i.currency) AS money,
    count(*) AS invoices, sum(coalesce(c.total_amount, 0) - coalesce(i.total_amount, 0)) AS amount
FROM calculated c FULL JOIN issued i USING (invoice_type, account_id)
WHERE status IS DISTINCT FROM 'held' AND (i.total_amount IS NULL
    OR coalesce(c.total_amount, 0) <> i.total_amount OR coalesce(c.taxable_amount, 0) <> i.taxable_amount)
GROUP BY ALL ORDER BY ALL;
