SELECT frontier_id, name, own_ao_kwh, operator_ao_kwh, operator_ao_kwh - own_ao_kwh AS ao_difference,
    own_ai_kwh, operator_ai_kwh, operator_ai_kwh - own_ai_kwh AS ai_difference, differing_count, basis, likely_cause,
    -- The magnitude that is further out, for its size.
    if(operator_ao_kwh IS NULL OR abs(ai_difference) / greatest(own_ai_kwh, 1) > abs(ao_difference) / greatest(own_ao_kwh, 1), 'ai', 'ao') AS magnitude
FROM reconciliation JOIN close_frontiers USING (frontier_id)
WHERE month = $month AND coalesce(operator_ao_kwh, operator_ai_kwh) IS NOT NULL
ORDER BY likely_cause IS NULL, abs(coalesce(ao_difference, 0)) + abs(coalesce(ai_difference, 0)) DESC, differing_count DESC, frontier_id;
