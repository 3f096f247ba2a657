SELECT r.* EXCLUDE (month, line_id) REPLACE (coverage_factor::DECIMAL(9,3) AS coverage_factor),
    m.low_mwh AS monte_carlo_low_mwh, m.high_mwh AS monte_carlo_high_mwh, m.confirmed
FROM ecp_results r JOIN ecp_monte_carlo m USING (month, line_id, quantity)
WHERE r.month = $month AND r.line_id = $line ORDER BY list_position($order, r.quantity);
