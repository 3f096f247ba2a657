INSERT INTO frontier_totals BY NAME
SELECT $month AS month, frontier_id, at_minute(first_minute + slot * interval_minutes) AS interval_start, interval_minutes,
    COLUMNS({{magnitudes}}), source_of(worst_source) AS source
FROM (
    SELECT period, ((minute_of(interval_start) - first_minute) // interval_minutes)::INTEGER AS slot,
        sum(COLUMNS({{magnitudes}})), max(source_rank(source)) AS worst_source
    FROM net_values JOIN summed_terms USING (point_id)
    WHERE month = $month AND NOT as_it_is AND period % $batches = $batch
        AND minute_of(interval_start) >= first_minute AND minute_of(interval_start) < end_minute
    GROUP BY period, slot
) JOIN frontier_periods USING (period);
