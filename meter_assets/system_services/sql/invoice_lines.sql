CREATE TEMP TABLE account_lines AS
SELECT provider_id || '-' || currency AS account_id, * FROM (
    SELECT provider_id, currency, 'system_service' AS kind, unit_id, unit_id || ' ' || product AS description,
        volume_hours AS quantity, $paid_units[list_position($products, product)] AS unit, amount
    FROM service_payments WHERE month = $month
    UNION ALL BY NAME
    SELECT provider_id, currency, 'system_charge' AS kind, unit_id, unit_id || ' ' || replace(charge, '_', ' ') AS description,
        -sum(amount) AS amount
    FROM service_charges WHERE month = $month AND $charges_on_invoice GROUP BY provider_id, currency, unit_id, charge
);

INSERT INTO service_invoice_lines BY NAME
SELECT $month AS month, * EXCLUDE (provider_id, currency),
    row_number() OVER (PARTITION BY account_id ORDER BY kind DESC, description) AS line_number
FROM account_lines;

-- The parties as they stand at the end of the month, or as they last stood within it.
CREATE TEMP TABLE accounts AS
WITH sellers AS (
    FROM service_providers WHERE in_force(valid_from, valid_to, $month)
    QUALIFY row_number() OVER (PARTITION BY provider_id ORDER BY valid_from DESC NULLS LAST) = 1
), buyers AS (
    FROM service_operators WHERE in_force(valid_from, valid_to, $month)
    QUALIFY row_number() OVER (PARTITION BY currency ORDER BY valid_from DESC NULLS LAST) = 1
)
SELECT account_id, provider_id, currency, taxable_amount, coalesce(seller.vat_rate, buyer.vat_rate, 0) AS vat_rate, {{parties}}
FROM (SELECT account_id, provider_id, currency, sum(amount) AS taxable_amount FROM account_lines GROUP BY ALL)
LEFT JOIN sellers seller USING (provider_id) LEFT JOIN buyers buyer USING (currency);
