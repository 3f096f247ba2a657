SELECT a.file_id, a.file_row,
    format('{} already has a {} meter on those days, in row {}', a.point_id, a.role, b.file_row)
FROM meters a JOIN meters b ON a.point_id = b.point_id AND a.role = b.role AND a.meter_id <> b.meter_id
WHERE b.file_row < a.file_row AND coalesce(a.valid_from <= b.valid_to, true) AND coalesce(b.valid_from <= a.valid_to, true)
UNION ALL
SELECT a.file_id, a.file_row, format('the code {} also belongs to {} on those days, in row {}', a.code, b.meter_id, b.file_row)
FROM meter_periods a JOIN meter_periods b ON a.code = b.code AND a.meter_id <> b.meter_id
WHERE b.file_row < a.file_row AND coalesce(a.valid_from <= b.valid_to, true) AND coalesce(b.valid_from <= a.valid_to, true)
UNION ALL
SELECT max(file_id), max(file_row), format('the code {} is used in several time zones', code)
FROM meter_periods GROUP BY code HAVING min(timezone) <> max(timezone);
