-- One line, unless the VAT rate changes within the month. The first rounding absorbs thirds cut off at 15 decimals.
SELECT frontier_id, 'energy' AS kind, 'Active energy' AS description, sum(energy_kwh) AS quantity, 'kWh' AS unit,
    round(round(sum(amount), 14), 2) AS amount, line_rate AS vat_rate
FROM (
    SELECT *, coalesce(
        if(kind IS NULL, arg_max(vat_rate, contract_start) OVER (PARTITION BY frontier_id), vat_rate), $vat_rate::DECIMAL(7,6)
    ) AS line_rate
    FROM energy_sales WHERE month = $month
)
GROUP BY frontier_id, line_rate;
