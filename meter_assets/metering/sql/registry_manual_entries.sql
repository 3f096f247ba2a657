SELECT e.file_id, e.file_row, CASE
    WHEN count(p.point_id) = 0 THEN format('{} is not in force at that time', e.point_id)
    ELSE format('interval_start does not start one of the {}-minute intervals of {}', min(p.interval_minutes), e.point_id)
END
FROM manual_entries e
LEFT JOIN (FROM measuring_points JOIN (SELECT plant_id, timezone FROM plants) USING (plant_id)) p
    ON p.point_id = e.point_id
    AND coalesce(timezone(p.timezone, e.interval_start)::DATE >= p.valid_from, true)
    AND coalesce(timezone(p.timezone, e.interval_start)::DATE <= p.valid_to, true)
WHERE e.point_id IN (SELECT point_id FROM measuring_points)
GROUP BY e.file_id, e.file_row, e.point_id
HAVING count(p.point_id) = 0
    OR bool_or(epoch_us(timezone(p.timezone, e.interval_start)) % (p.interval_minutes * 60000000::BIGINT) <> 0);
