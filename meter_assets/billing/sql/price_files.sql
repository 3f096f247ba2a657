WITH zones AS (
    SELECT zone, min(starts_at) AS starts_at, max(ends_at) AS ends_at FROM ({{contracts}}) WHERE kind = 'market' GROUP BY zone
), files AS (
    SELECT DISTINCT file_id FROM delivered_prices JOIN zones USING (zone)
    WHERE interval_start >= ($month::DATE - 2)::TIMESTAMPTZ AND interval_start < ends_at
        AND minute_of(interval_start) + interval_minutes > minute_of(starts_at)
)
SELECT file_id, reading FROM deliveries JOIN files USING (file_id);
