WITH gross AS (
    SELECT point_id, starts_at, count(*) AS intervals, sum(COLUMNS('_kwh$|_kvarh$')), any_value(COLUMNS('_coefficient$'))
    FROM validated_measures v LEFT JOIN (SELECT * RENAME (point_id AS of_point, month AS of_month) FROM applied_coefficients WHERE month = $month)
        ON of_point = v.point_id AND interval_start >= starts_at AND interval_start < ends_at
    WHERE month = $month GROUP BY point_id, starts_at
), expected AS (
    SELECT point_id, sum(intervals) AS intervals,
        sum(ao_kwh * ao_coefficient) AS ao_kwh, sum(ai_kwh * ai_coefficient) AS ai_kwh,
        sum(q1_kvarh * q1_coefficient) AS q1_kvarh, sum(q2_kvarh * q2_coefficient) AS q2_kvarh,
        sum(q3_kvarh * q3_coefficient) AS q3_kvarh, sum(q4_kvarh * q4_coefficient) AS q4_kvarh
    FROM gross GROUP BY point_id
), net AS (
    SELECT point_id, count(*) AS intervals, sum(COLUMNS('_kwh$|_kvarh$')) FROM net_values WHERE month = $month GROUP BY point_id
)
SELECT point_id, coalesce(e.intervals, 0) - coalesce(n.intervals, 0) AS holes,
    greatest(largest_gap(
        [e.ao_kwh, e.ai_kwh, e.q1_kvarh, e.q2_kvarh, e.q3_kvarh, e.q4_kvarh],
        [n.ao_kwh, n.ai_kwh, n.q1_kvarh, n.q2_kvarh, n.q3_kvarh, n.q4_kvarh]
    ) - 0.0005 * e.intervals, 0) AS unaccounted_kwh
FROM expected e FULL JOIN net n USING (point_id);
