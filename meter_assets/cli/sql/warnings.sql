SELECT strftime(month, '%Y-%m') AS month, rule, count(*) AS times, min(subject_id || ': ' || message) AS for_example
FROM findings
WHERE severity = 'warning' AND rule <> 'verification_due'
    AND coalesce(list_contains($months::DATE[], findings.month), findings.month = (SELECT max(month) FROM findings))
GROUP BY findings.month, rule ORDER BY findings.month DESC, rule;
