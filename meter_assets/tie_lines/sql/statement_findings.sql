SELECT rule, first_interval, last_interval, advice, message FROM findings JOIN finding_rules USING (rule)
WHERE month = $month AND subject_id = $line AND stage IN ('ecp_results', 'ecp_uncertainty_budgets') ORDER BY rule, message;
