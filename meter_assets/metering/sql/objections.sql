WITH frontiers AS (
    SELECT frontier_id, any_value(timezone) AS timezone, arg_max(read_by, first_minute) AS read_by,
        coalesce(arg_max(regexp_extract(codes, '^\S+'), first_minute), frontier_id) AS cil
    FROM frontier_periods SEMI JOIN (FROM reconciliation WHERE month = $month AND operator_ao_kwh IS NOT NULL) USING (frontier_id)
    GROUP BY frontier_id
), published_intervals AS (
    SELECT frontier_id, at_minute(minute_of(interval_start) + unnest(range(0, interval_minutes, own_minutes))) AS interval_start
    FROM reconciliation_intervals WHERE month = $month AND operator_ao_kwh IS NOT NULL
), with_gaps AS (
    SELECT frontier_id, interval_start, ao_kwh, source, timezone(timezone, interval_start) AS local_start
    FROM frontier_totals JOIN frontiers USING (frontier_id)
    WHERE month = $month AND $estimate
        AND frontier_id IN (SELECT frontier_id FROM frontier_totals WHERE month = $month AND source = 'missing')
), like_days AS (
    -- The mean of the month's measured values at the same time on the same weekday.
    SELECT frontier_id, isodow(local_start) AS weekday, local_start::TIME AS clock,
        divide_to_thousandths(sum(ao_kwh), count(*)) AS mean_kwh
    FROM with_gaps WHERE source NOT IN ('missing', 'interpolated') GROUP BY frontier_id, weekday, clock
), estimates AS (
    SELECT g.frontier_id, sum(greatest(mean_kwh - ao_kwh, 0)) AS estimated_kwh, count(*) AS gap_count
    FROM with_gaps g SEMI JOIN published_intervals USING (frontier_id, interval_start)
    JOIN like_days l ON l.frontier_id = g.frontier_id AND weekday = isodow(local_start) AND clock = local_start::TIME
    WHERE source = 'missing' GROUP BY g.frontier_id
), own_reactive AS (
    SELECT frontier_id, sum(q2_kvarh) AS proposed_q2_kvarh, sum(q3_kvarh) AS proposed_q3_kvarh
    FROM frontier_totals SEMI JOIN published_intervals USING (frontier_id, interval_start) WHERE month = $month GROUP BY frontier_id
), publications AS (
    SELECT frontier_id, sum(q2_kvarh) AS published_q2_kvarh, sum(q3_kvarh) AS published_q3_kvarh,
        max(least(modified_at, received_at)) AS published_at
    FROM operator_measures JOIN deliveries USING (file_id) WHERE month = $month GROUP BY frontier_id
)
SELECT month, frontier_id, cil, operator_ao_kwh AS published_kwh, coalesce(e.estimated_kwh, 0) AS estimated_kwh,
    own_ao_kwh + coalesce(e.estimated_kwh, 0) AS proposed_kwh,
    published_q2_kvarh, proposed_q2_kvarh, published_q3_kvarh, proposed_q3_kvarh,
    timezone(timezone, published_at)::DATE AS published_on, read_by,
    concat_ws('. ', 'Our meters differ from the published measure', 'Likely cause: ' || likely_cause,
        format('Includes a like-day estimate of {} kWh for {} intervals without a read', e.estimated_kwh::VARCHAR, gap_count)) AS comment
FROM reconciliation JOIN frontiers USING (frontier_id) JOIN publications USING (frontier_id)
LEFT JOIN own_reactive USING (frontier_id) LEFT JOIN estimates e USING (frontier_id)
WHERE month = $month AND abs(proposed_kwh - operator_ao_kwh) > $difference_kwh::DECIMAL(18,3)
ORDER BY frontier_id;
