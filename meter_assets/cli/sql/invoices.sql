SELECT month, frontier_id AS account, 'EUR' AS currency, total_amount, status FROM monthly_invoices
UNION ALL
SELECT month, account_id, currency, total_amount, status FROM service_invoices;
