SELECT frontier_id AS subject_id, plant_id, 'operator_difference' AS rule,
    if(abs(own_ao_kwh - operator_ao_kwh) * 100 > $hold_pct::DECIMAL(12,6) * own_ao_kwh::DECIMAL(38,3), 'hold', 'warning') AS severity,
    concat_ws('. ',
        format('AO is {} kWh by our measure and {} kWh by the operator''s', own_ao_kwh::VARCHAR, operator_ao_kwh::VARCHAR),
        format('AI is {} kWh against {} kWh', own_ai_kwh::VARCHAR, operator_ai_kwh::VARCHAR),
        'Likely cause: ' || likely_cause) AS message
FROM reconciliation JOIN (SELECT month, frontier_id, plant_id FROM frontier_months) USING (month, frontier_id)
WHERE month = $month AND (
    abs(own_ao_kwh - operator_ao_kwh) > $difference_kwh::DECIMAL(18,3) OR abs(own_ai_kwh - operator_ai_kwh) > $difference_kwh::DECIMAL(18,3)
    OR (own_ai_kwh = 0) <> (operator_ai_kwh = 0));

SELECT frontier_id AS subject_id, plant_id, 'operator_incomplete' AS rule, 'warning' AS severity,
    at_minute(min(start_minute)) AS first_interval, at_minute(max(start_minute)) AS last_interval,
    format('The operator has published only part of {}, for which our own figure is billed', counted(count(*), 'interval')) AS message
FROM published JOIN (SELECT frontier_id, plant_id FROM frontier_months WHERE month = $month) USING (frontier_id)
WHERE NOT whole GROUP BY frontier_id, plant_id;
