-- What lies just outside the month, for the points whose first or last gap it could close.
WITH edges AS (
    SELECT point_id, unnest([depends_from, ends_at]) AS starts_at, unnest([point_months.starts_at, depends_until]) AS ends_at
    FROM point_months WHERE month = $month AND coalesce(depends_from, depends_until) IS NOT NULL
), edge_meters AS (
    SELECT m.* EXCLUDE (valid_from, valid_to, file_id, file_row), starts_at, ends_at
    FROM meter_periods m JOIN edges USING (point_id)
    WHERE starts_at < ends_at
        AND coalesce(local_midnight(valid_from, timezone) < ends_at, true)
        AND coalesce(local_midnight(valid_to + 1, timezone) > starts_at, true)
)
SELECT DISTINCT to_json(m)::VARCHAR || file_id || reading
FROM edge_meters m
JOIN delivery_spans s ON s.kind = 'reads' AND s.code = m.code AND last_at >= starts_at AND first_at < ends_at
JOIN deliveries USING (file_id)
UNION ALL
SELECT to_json([point_id, interval_start::VARCHAR])::VARCHAR || to_json([ao_kwh, ai_kwh, q1_kvarh, q2_kvarh, q3_kvarh, q4_kvarh])
FROM manual_entries JOIN edges USING (point_id) WHERE interval_start >= starts_at AND interval_start < ends_at;
