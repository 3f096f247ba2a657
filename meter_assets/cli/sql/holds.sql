SELECT strftime(f.month, '%Y-%m') AS month, coalesce(i.frontier_id, subject_id) AS held, rule,
    if(subject_id IN (held, f.plant_id), message, subject_id || ': ' || message) AS reason
FROM findings f LEFT JOIN monthly_invoices i
    ON i.month = f.month AND i.plant_id = f.plant_id AND list_contains(string_split(hold_reasons, ', '), rule)
WHERE severity = 'hold' AND status IS DISTINCT FROM 'ready' AND coalesce(list_contains($months::DATE[], f.month), true)
ORDER BY f.month DESC, held, rule, reason;
