-- A finding about a unit holds the invoices on which that unit stands; one about an account holds that one.
WITH holds AS (
    SELECT subject_id, rule, stage FROM findings JOIN finding_rules USING (rule)
    WHERE month = $month AND severity = 'hold' AND stage IN ('service_volumes', 'service_payments', 'service_charges', 'service_invoices')
)
SELECT account_id, rule FROM holds JOIN service_invoice_lines ON unit_id = subject_id
WHERE month = $month AND kind = CASE stage WHEN 'service_charges' THEN 'system_charge' ELSE 'system_service' END
    AND stage <> 'service_invoices'
UNION
SELECT subject_id, rule FROM holds WHERE stage = 'service_invoices';
