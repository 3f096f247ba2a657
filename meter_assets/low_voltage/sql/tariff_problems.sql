-- A spreadsheet may drop an hour's leading zero or add seconds.
UPDATE tariff_periods SET days = coalesce(days, 'all'), season = coalesce(season, 'all'),
    start_time = regexp_replace(regexp_replace(start_time, '^(\d:)', '0\1'), '^(\d\d:\d\d):00$', '\1'),
    end_time = regexp_replace(regexp_replace(end_time, '^(\d:)', '0\1'), '^(\d\d:\d\d):00$', '\1');

WITH times AS (
    SELECT file_id, file_row, unnest(['start_time', 'end_time']) AS name, unnest([start_time, end_time]) AS clock FROM tariff_periods
), malformed AS (
    FROM times WHERE NOT regexp_full_match(clock, '([01]\d|2[0-3]):(00|15|30|45)') AND (name, clock) <> ('end_time', '24:00')
), covered AS (
    SELECT *, printf('%02d:%02d', minute // 60, minute % 60) AS clock
    FROM tariff_periods ANTI JOIN malformed USING (file_row), range(0, 1440, 15) minutes(minute)
    WHERE if(start_time < end_time, clock >= start_time AND clock < end_time, clock >= start_time OR clock < end_time)
)
SELECT file_id, file_row, format('{} ''{}'' is not a time on a quarter-hour, such as 08:00', name, clock) FROM malformed
UNION ALL
SELECT a.file_id, a.file_row, format('tariff {} has {} in row {} too', a.tariff, min(a.clock), b.file_row)
FROM covered a JOIN covered b ON a.tariff = b.tariff AND a.clock = b.clock AND b.file_row < a.file_row
WHERE (a.days = b.days OR 'all' IN (a.days, b.days)) AND (a.season = b.season OR 'all' IN (a.season, b.season))
    AND coalesce(a.valid_from <= b.valid_to, true) AND coalesce(b.valid_from <= a.valid_to, true)
GROUP BY a.file_id, a.file_row, a.tariff, b.file_row;
