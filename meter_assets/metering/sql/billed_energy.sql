SELECT month, frontier_id, interval_start, interval_minutes, ao_kwh, 'own' AS basis, source
FROM frontier_totals ANTI JOIN (
    SELECT month, frontier_id,
        make_timestamptz(epoch_us(interval_start) + unnest(range(0, interval_minutes, own_minutes)) * 60000000) AS interval_start
    FROM reconciliation_intervals WHERE basis = 'operator'
) USING (month, frontier_id, interval_start)
UNION ALL
SELECT month, frontier_id, interval_start, interval_minutes, ao_kwh, 'operator', 'operator'
FROM operator_measures SEMI JOIN (
    SELECT month, frontier_id,
        make_timestamptz(epoch_us(interval_start) + unnest(range(0, interval_minutes, operator_minutes)) * 60000000) AS interval_start
    FROM reconciliation_intervals WHERE basis = 'operator'
) USING (month, frontier_id, interval_start);
