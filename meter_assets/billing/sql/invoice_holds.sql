-- The findings that hold each frontier's invoice: those of its plant, raised by the stages that the invoice is built on.
SELECT DISTINCT frontier_id, rule, subject_id, message
FROM findings JOIN finding_rules USING (rule) JOIN frontier_points USING (plant_id)
WHERE month = $month AND severity = 'hold' AND in_force(valid_from, valid_to, $month) AND stage IN (
    'raw_reads', 'validated_measures', 'net_values', 'frontier_totals', 'operator_measures', 'reconciliation',
    'energy_sales', 'monthly_remuneration', 'monthly_invoices'
);
