-- The tax is on income before the agent's fee. A rate in force for part of the month takes that share of the days.
INSERT INTO invoice_costs BY NAME
WITH income AS (
    SELECT frontier_id, sum(amount) AS amount FROM invoice_lines WHERE month = $month AND kind <> 'agent_fee' GROUP BY frontier_id
), daily_rates AS (
    SELECT frontier_id, rate, unnest(range(day(greatest(valid_from, $month)), day(least(valid_to, last_day($month))) + 1)) AS day
    FROM generation_tax WHERE in_force(valid_from, valid_to, $month)
), candidates AS (
    SELECT frontier_id, day, rate, true AS is_own FROM daily_rates WHERE frontier_id NOTNULL
    UNION ALL
    SELECT i.frontier_id, day, rate, false FROM income i, daily_rates r WHERE r.frontier_id IS NULL
), rates AS (
    SELECT frontier_id, sum(rate) AS rate_days
    FROM (SELECT frontier_id, arg_max(rate, is_own) AS rate FROM candidates GROUP BY frontier_id, day) GROUP BY frontier_id
)
SELECT $month AS month, frontier_id, 'generation_tax' AS kind, 'Generation tax' AS description, income.amount AS quantity, 'EUR' AS unit,
    divide_to_cents(income.amount * rate_days, day(last_day($month))) AS amount
FROM income JOIN rates USING (frontier_id) SEMI JOIN (FROM monthly_invoices WHERE month = $month) USING (frontier_id) WHERE rate_days > 0;
