WITH expected AS (
    SELECT point_id, sum((minute_of(covered_until(valid_to, $month, timezone))
        - minute_of(covered_from(valid_from, $month, timezone))) // interval_minutes) AS intervals,
        min(covered_from(valid_from, $month, timezone)) AS starts_at, max(covered_until(valid_to, $month, timezone)) AS ends_at
    FROM measuring_points JOIN plants USING (plant_id) WHERE in_force(valid_from, valid_to, $month) GROUP BY point_id
), written AS (
    SELECT point_id, count(*) AS intervals, min(interval_start) AS first_at, max(interval_start) AS last_at,
        least(min(ao_kwh), min(ai_kwh), min(q1_kvarh), min(q2_kvarh), min(q3_kvarh), min(q4_kvarh)) AS lowest,
        sum(if(source = 'principal', ao_kwh, 0)) AS principal_kwh
    FROM validated_measures WHERE month = $month GROUP BY point_id
), principal_sources AS (
    FROM read_sources WHERE month = $month AND role = 'principal' AND grid_minutes % read_minutes = 0
), accounted AS (
    -- A factor rounds each read, so each may be half a unit of the last place away.
    SELECT point_id, sum(ao_kwh) AS ao_kwh, sum(rounding) AS rounding FROM (
        SELECT point_id, ao_kwh::DECIMAL(38,3) * factor AS ao_kwh, if(factor = 1, 0, row_count * 0.0005) AS rounding
        FROM principal_sources
        UNION ALL
        SELECT point_id, -l.ao_kwh::DECIMAL(38,3) * factor, 0
        FROM superseded_reads l JOIN principal_sources s USING (month, file_id, code)
        WHERE interval_start >= starts_at AND interval_start < ends_at AND l.declared_minutes = s.declared_minutes
        UNION ALL
        SELECT point_id, -ao_kwh, 0 FROM unused_reads WHERE month = $month
    ) GROUP BY point_id
)
SELECT point_id, coalesce(expected.intervals, 0) - coalesce(written.intervals, 0) AS holes,
    (first_at < starts_at OR last_at >= ends_at)::INTEGER AS outside_month, lowest,
    greatest(abs(coalesce(accounted.ao_kwh, 0) - principal_kwh) - coalesce(rounding, 0), 0) AS ao_unaccounted_kwh
FROM expected FULL JOIN written USING (point_id) LEFT JOIN accounted USING (point_id);
