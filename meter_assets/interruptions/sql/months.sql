-- A month that was approved stays, so that withdrawing its files is a change to approve.
SELECT unnest(generate_series(
    local_month(window_start, $timezone), local_month(greatest(window_start, window_end - INTERVAL 1 MINUTE), $timezone), INTERVAL 1 MONTH
))::DATE
FROM (SELECT DISTINCT window_start, window_end FROM delivered_interruptions)
UNION SELECT month FROM interruption_approvals;
