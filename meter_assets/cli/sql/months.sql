WITH states AS (
    SELECT month, CASE
        WHEN bool_or(state IN ('failed', 'blocked')) THEN 'failed' WHEN bool_or(state = 'out_of_date') THEN 'out of date' ELSE 'settled'
    END AS state, format('{} of {}', count_if(state = 'current'), count(*)) AS gates_passed
    FROM month_states GROUP BY month
), invoices AS (
    SELECT month, sum(ready) AS ready, sum(held) AS held,
        string_agg(if(total < 0, '-', '') || format('{:,}', trunc(abs(total))::BIGINT)
            || right(total::VARCHAR, 3) || ' ' || currency, ' + ' ORDER BY currency) AS total
    FROM (
        SELECT month, currency, count_if(status = 'ready') AS ready, count_if(status = 'held') AS held, sum(total_amount) AS total
        FROM ({{invoices}}) GROUP BY month, currency
    ) GROUP BY month
), energy AS (
    SELECT month, round(sum(energy_kwh) * 0.001, 3) AS sold_MWh FROM monthly_invoices GROUP BY month
), issued AS (
    SELECT month, count(*) AS issued FROM issued_invoices GROUP BY month
), warnings AS (
    SELECT month, count_if(severity = 'warning') AS warnings FROM findings GROUP BY month
)
SELECT strftime(month, '%Y-%m') AS month, state, gates_passed, ready, held, coalesce(issued, 0) AS issued,
    coalesce(warnings, 0) AS warnings, sold_MWh, total
FROM states LEFT JOIN invoices USING (month) LEFT JOIN energy USING (month) LEFT JOIN issued USING (month) LEFT JOIN warnings USING (month)
WHERE coalesce(list_contains($months::DATE[], states.month), true) ORDER BY 1;
