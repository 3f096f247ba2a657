-- Events
SELECT event_start, event_end, status, ordered_count AS producers_ordered, payers, lost_kwh, received AS received_eur, paid AS paid_eur, hold_reasons
FROM interruption_events LEFT JOIN (
    SELECT event_start, count(*) FILTER (role = 'payer') AS payers, sum(lost_kwh) AS lost_kwh,
        sum(amount) FILTER (role = 'ordered') AS received, -sum(amount) FILTER (role = 'payer') AS paid
    FROM interruption_compensations WHERE month = $month GROUP BY event_start
) USING (event_start)
WHERE month = $month ORDER BY event_start;

-- Compensation
SELECT local_text(event_start, $timezone) AS event, frontier_id, energy_kwh, lost_kwh, price_eur_mwh, amount AS received_eur
FROM interruption_compensations WHERE month = $month AND role = 'ordered' ORDER BY event_start, frontier_id;

-- Contributions
SELECT local_text(event_start, $timezone) AS event, frontier_id, energy_kwh, -amount AS paid_eur
FROM interruption_compensations WHERE month = $month AND role = 'payer' ORDER BY event_start, frontier_id;

-- Files
SELECT window_start, window_end, w.version, if(counts, 'counts', 'superseded') AS state, ordered_count AS producers_ordered,
    path, received_at
FROM interruption_windows w JOIN deliveries USING (file_id) WHERE month = $month ORDER BY window_start, window_end, w.version, path;

-- Findings
SELECT severity, rule, subject_id AS about, message FROM findings JOIN finding_rules USING (rule)
WHERE month = $month AND stage = 'interruption_compensations' ORDER BY ALL;

-- Approvals
SELECT approval_id, approved_at, author, reason, amount AS amount_eur, billing_month
FROM interruption_approvals WHERE month = $month ORDER BY approval_id;
