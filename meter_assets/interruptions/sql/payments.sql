-- Payments
WITH calculated AS (
    SELECT frontier_id, billing_month, coalesce(sum(amount) FILTER (role = 'ordered'), 0) AS received_eur,
        coalesce(-sum(amount) FILTER (role = 'payer'), 0) AS paid_eur
    FROM interruption_compensations WHERE month = $month GROUP BY ALL
), approved AS (
    SELECT frontier_id, billing_month, sum(amount) AS approved_net_eur FROM approved_compensations WHERE month = $month GROUP BY ALL
)
SELECT frontier_id, plant_name, owner_name, owner_tax_id, strftime(billing_month, '%Y-%m') AS billing_month,
    received_eur, paid_eur, received_eur - paid_eur AS net_eur, approved_net_eur
FROM calculated FULL JOIN approved USING (frontier_id, billing_month) LEFT JOIN ({{producers}}) USING (frontier_id) ORDER BY frontier_id;
