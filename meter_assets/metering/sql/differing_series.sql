SELECT frontier_id, magnitude, list(start_minute ORDER BY start_minute), list(interval_minutes ORDER BY start_minute),
    list(own ORDER BY start_minute), list(published ORDER BY start_minute)
FROM (
    SELECT frontier_id, minute_of(interval_start) AS start_minute, interval_minutes, unnest(['ao', 'ai']) AS magnitude,
        unnest([own_ao_kwh, own_ai_kwh])::DOUBLE AS own, unnest([operator_ao_kwh, operator_ai_kwh])::DOUBLE AS published
    FROM reconciliation_intervals SEMI JOIN (FROM compared WHERE differing_count > 0) USING (frontier_id) WHERE month = $month
)
WHERE own IS NOT NULL AND published IS NOT NULL
GROUP BY frontier_id, magnitude HAVING max(abs(own - published)) > $rounding ORDER BY frontier_id, magnitude DESC;
