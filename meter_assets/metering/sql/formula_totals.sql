INSERT INTO frontier_totals BY NAME
SELECT $month AS month, frontier_id, at_minute(start_minute) AS interval_start, interval_minutes,
    ao * 0.001 AS ao_kwh, ai * 0.001 AS ai_kwh,
    q1 * 0.001 AS q1_kvarh, q2 * 0.001 AS q2_kvarh, q3 * 0.001 AS q3_kvarh, q4 * 0.001 AS q4_kvarh,
    source_of(worst_source) AS source
FROM formula_results JOIN frontier_periods USING (period) WHERE worst_source > 0;
