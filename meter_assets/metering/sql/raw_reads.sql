SELECT s.month, s.meter_id, s.point_id, s.role, s.read_minutes AS interval_minutes, d.* EXCLUDE (meter_id, interval_minutes)
FROM delivered_reads d
JOIN read_sources s ON s.file_id = d.file_id AND s.code = d.meter_id AND s.declared_minutes = coalesce(d.interval_minutes, 0)
    AND d.interval_start >= s.starts_at AND d.interval_start < s.ends_at
ANTI JOIN superseded_reads l
    ON l.file_id = d.file_id AND l.file_row = d.file_row AND l.interval_start = d.interval_start AND l.code = d.meter_id
WHERE (epoch_us(d.interval_start) - epoch_us(s.starts_at)) // 60000000 % s.read_minutes = 0;
