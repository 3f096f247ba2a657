WITH states AS (
    SELECT month, CASE
        WHEN bool_or(state IN ('failed', 'blocked')) THEN 'failed' WHEN bool_or(state = 'out_of_date') THEN 'out of date' ELSE 'settled'
    END AS state, format('{} of {}', count_if(state = 'current'), count(*)) AS gates_passed
    FROM month_states GROUP BY month
), invoices AS (
    SELECT month, count_if(status = 'ready') AS ready, count_if(status = 'held') AS held,
        round(sum(energy_kwh) * 0.001, 3) AS energy_MWh, sum(total_amount) AS total_EUR
    FROM monthly_invoices GROUP BY month
), warnings AS (
    SELECT month, count_if(severity = 'warning') AS warnings FROM findings GROUP BY month
)
SELECT strftime(month, '%Y-%m') AS month, state, gates_passed, ready, held, energy_MWh, total_EUR, coalesce(warnings, 0) AS warnings
FROM states LEFT JOIN invoices USING (month) LEFT JOIN warnings USING (month)
WHERE coalesce(list_contains($months::DATE[], states.month), true) ORDER BY 1;
