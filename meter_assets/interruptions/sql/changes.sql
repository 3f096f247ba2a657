-- Where the calculation differs from the approval in force.
SELECT frontier_id, event_start, coalesce(a.amount, 0) AS approved, coalesce(c.amount, 0) AS calculated
FROM (FROM interruption_compensations WHERE month = $month) c
FULL JOIN (FROM approved_compensations WHERE month = $month) a USING (frontier_id, event_start)
WHERE (c.amount, c.lost_kwh, c.role, c.event_end) IS DISTINCT FROM (a.amount, a.lost_kwh, a.role, a.event_end);
