WITH kept AS (
    SELECT meter_id, sum(row_count) AS row_count, sum(row_count - intervals) AS repeats, sum(ao_kwh) AS ao_kwh FROM (
        SELECT meter_id, count(*) AS row_count, sum(ao_kwh) AS ao_kwh,
            bit_count(bitstring_agg(((minute_of(interval_start) - minute_of($month::DATE::TIMESTAMP) + 1440) // 60)::INTEGER, 0, 792)) AS intervals
        FROM raw_reads
        WHERE month = $month AND interval_start >= ($month::DATE - 1)::TIMESTAMPTZ AND interval_start < (next_month($month) + 1)::TIMESTAMPTZ
        GROUP BY meter_id, interval_minutes, minute_of(interval_start) % 60
    ) GROUP BY meter_id
), lost AS (
    SELECT meter_id, count(*) AS row_count, sum(ao_kwh) AS ao_kwh FROM superseded_reads WHERE month = $month GROUP BY meter_id
), delivered AS (
    SELECT meter_id, sum(row_count) AS row_count, sum(ao_kwh) AS ao_kwh FROM read_sources WHERE month = $month GROUP BY meter_id
)
SELECT meter_id, coalesce(kept.repeats, 0) AS repeats,
    delivered.row_count - coalesce(kept.row_count, 0) - coalesce(lost.row_count, 0) AS rows_unaccounted,
    delivered.ao_kwh - coalesce(kept.ao_kwh, 0) - coalesce(lost.ao_kwh, 0) AS ao_unaccounted_kwh
FROM delivered LEFT JOIN kept USING (meter_id) LEFT JOIN lost USING (meter_id);
