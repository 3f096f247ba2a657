WITH bounded AS (
    SELECT code, coalesce(zones.timezone, $timezone) AS zone_name,
        local_midnight($month, zone_name) AS starts_at, local_midnight(next_month($month), zone_name) AS ends_at
    FROM (SELECT DISTINCT code FROM delivery_spans WHERE kind = '{{kind}}') LEFT JOIN ({{zones}}) zones USING (code)
), doubtful AS (
    FROM bounded b ANTI JOIN code_windows w
        ON w.code = b.code AND w.first_minute = minute_of(b.starts_at) AND w.end_minute = minute_of(b.ends_at)
)
SELECT b.code, count(*) AS row_count, min(path) AS path, arg_min(d.file_row, (path, d.file_row)) AS file_row,
    min(interval_start) AS first_interval, max(interval_start) AS last_interval
FROM {{delivered}} d
JOIN doubtful b ON b.code = d.{{code}} AND d.interval_start >= b.starts_at AND d.interval_start < b.ends_at
ANTI JOIN code_windows w
    ON w.code = b.code AND minute_of(d.interval_start) >= w.first_minute AND minute_of(d.interval_start) < w.end_minute
JOIN deliveries USING (file_id)
WHERE d.interval_start >= getvariable('scan_from') AND d.interval_start < getvariable('scan_until')
GROUP BY b.code;
