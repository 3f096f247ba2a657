WITH invoices AS (
    SELECT account_id, provider_id, currency FROM service_invoices WHERE month = $month
), paid AS (
    SELECT account_id, unit_id, product, currency FROM invoices JOIN service_payments USING (provider_id, currency) WHERE month = $month
), charged AS (
    SELECT account_id, unit_id, charge, currency, file_id FROM invoices JOIN service_charges USING (provider_id, currency)
    WHERE month = $month AND account_id IN (SELECT account_id FROM service_invoice_lines WHERE month = $month AND kind = 'system_charge')
), units AS (
    SELECT account_id, unit_id FROM paid UNION SELECT account_id, unit_id FROM charged
), scarce AS (
    SELECT DISTINCT account_id, file_id FROM paid
    JOIN (SELECT DISTINCT product, file_id FROM service_scarcity WHERE month = $month) USING (product)
), delivered AS (
    SELECT account_id, file_id FROM paid JOIN service_unit_files USING (unit_id) WHERE month = $month
    UNION SELECT account_id, file_id FROM charged
    UNION SELECT account_id, file_id FROM scarce
)
SELECT account_id, file_id, reading AS digest FROM delivered JOIN deliveries USING (file_id)
UNION ALL
SELECT account_id, file_id, md5(string_agg(content, '' ORDER BY content)) FROM ({{registry_rows}}) GROUP BY account_id, file_id;
