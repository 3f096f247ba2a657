-- The months, in any plant's zone, of the quarter-hours from just before the month's events to just after them.
SELECT DISTINCT local_month(at_minute(unnest([whole_event - 1, whole_end]) * 15), zone)
FROM ({{windows}}), (SELECT DISTINCT timezone AS zone FROM plants)
UNION SELECT $month;
