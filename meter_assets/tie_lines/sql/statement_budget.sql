SELECT * EXCLUDE (month, line_id, variance_mwh2) FROM ecp_uncertainty_budgets
WHERE month = $month AND line_id = $line AND (quantity LIKE 'virtual_point%' OR quantity = 'losses')
ORDER BY quantity = 'losses', quantity, rank;
