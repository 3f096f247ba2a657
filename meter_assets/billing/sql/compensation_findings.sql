-- Compensation for a frontier that has sold nothing in the billing month still gets its invoice.
WITH unsold AS (
    SELECT frontier_id, sum(amount) AS amount FROM approved_compensations
    WHERE billing_month = $month AND frontier_id NOT IN (SELECT frontier_id FROM energy_sales WHERE month = $month)
    GROUP BY frontier_id HAVING bool_or(amount <> 0)
), frontiers AS (
    SELECT frontier_id, bool_or(in_force(valid_from, valid_to, $month)) AS is_in_force, max(plant_id) FILTER (in_force(valid_from, valid_to, $month)) AS plant_id
    FROM frontier_points GROUP BY frontier_id
)
SELECT frontier_id AS subject_id, plant_id, if(is_in_force IS FALSE, 'warning', 'hold') AS severity,
    if(is_in_force IS NULL, 'compensation_without_frontier', 'compensation_without_energy') AS rule,
    format('{} EUR for interruptions {}', amount::VARCHAR, CASE
        WHEN is_in_force THEN 'waits for the month''s energy, of which none has been delivered'
        WHEN NOT is_in_force THEN 'is invoiced alone, since the frontier point has ended'
        ELSE 'cannot be invoiced, since the frontier point is no longer in the registry'
    END) AS message
FROM unsold LEFT JOIN frontiers USING (frontier_id);
