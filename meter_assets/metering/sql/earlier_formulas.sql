SELECT frontier_id, magnitude, formula, min(first_minute), max(end_minute),
    list_reduce(list(DISTINCT interval_minutes::BIGINT), lambda a, b: lcm(a, b))
FROM formula_history h JOIN frontier_periods USING (frontier_id)
WHERE coalesce(h.valid_from < next_month($month), true)
    AND frontier_id IN (SELECT frontier_id FROM formula_history GROUP BY frontier_id, magnitude HAVING count(DISTINCT formula) > 1)
GROUP BY frontier_id, magnitude, formula ORDER BY ALL;
