-- The findings that hold something: a frontier's invoice where they have one, or else their own subject.
SELECT coalesce(i.frontier_id, subject_id) AS held, total_amount, name, rule, advice, approvable,
    if(subject_id IN (held, f.plant_id), message, subject_id || ': ' || message) AS reason
FROM findings f JOIN finding_rules USING (rule)
LEFT JOIN monthly_invoices i
    ON i.month = f.month AND i.plant_id = f.plant_id AND list_contains(string_split(hold_reasons, ', '), rule)
LEFT JOIN plants p ON p.plant_id = i.plant_id
WHERE f.month = $month AND severity = 'hold' AND status IS DISTINCT FROM 'ready'
ORDER BY abs(total_amount) DESC NULLS LAST, held, rule, reason;
