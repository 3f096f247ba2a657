WITH terms AS (
    SELECT unnest(range(len($points::VARCHAR[]))) AS term, unnest($points::VARCHAR[]) AS point_id,
        unnest($first_minutes::BIGINT[]) AS first_minute, unnest($end_minutes::BIGINT[]) AS end_minute,
        unnest($lengths::INTEGER[]) AS length
)
SELECT term, (minute_of(interval_start) - first_minute) // length AS slot, max(source_rank(source)) AS worst_source,
    coalesce(sum(ao_kwh) * 1000, 0)::BIGINT AS ao, coalesce(sum(ai_kwh) * 1000, 0)::BIGINT AS ai,
    coalesce(sum(q1_kvarh) * 1000, 0)::BIGINT AS q1, coalesce(sum(q2_kvarh) * 1000, 0)::BIGINT AS q2,
    coalesce(sum(q3_kvarh) * 1000, 0)::BIGINT AS q3, coalesce(sum(q4_kvarh) * 1000, 0)::BIGINT AS q4
FROM {{table}} JOIN terms USING (point_id)
WHERE month = $month AND minute_of(interval_start) >= first_minute AND minute_of(interval_start) < end_minute
GROUP BY ALL ORDER BY term;
