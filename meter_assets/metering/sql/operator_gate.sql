WITH measures AS (
    SELECT *, minute_of(interval_start) + interval_minutes > lead(minute_of(interval_start))
        OVER (PARTITION BY frontier_id ORDER BY interval_start) AS runs_into_next
    FROM operator_measures WHERE month = $month
)
SELECT m.frontier_id, count(*) FILTER (runs_into_next) AS overlaps_count, count(*) FILTER (d.file_id IS NULL) AS not_as_delivered
FROM measures m LEFT JOIN delivered_operator_measures d
    ON d.file_id = m.file_id AND d.file_row = m.file_row AND minute_of(d.interval_start) = minute_of(m.interval_start)
    AND d.ao_kwh IS NOT DISTINCT FROM m.ao_kwh AND d.ai_kwh IS NOT DISTINCT FROM m.ai_kwh
GROUP BY m.frontier_id;
