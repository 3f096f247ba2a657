-- Every version of the windows of the events that reach into the month. Quarter-hours are counted from 1970.
WITH spans AS (
    SELECT DISTINCT window_start, window_end, minute_of(window_start) // 15 AS first_quarter,
        greatest((minute_of(window_end) + 14) // 15, first_quarter + 1) AS end_quarter, file_id
    FROM delivered_interruptions
), marked AS (
    SELECT *, first_quarter > coalesce(max(end_quarter) OVER (
        ORDER BY first_quarter RANGE BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING
    ), first_quarter - 1) AS opens_event
    FROM spans
), numbered AS (
    SELECT * EXCLUDE (opens_event), max(if(opens_event, first_quarter, NULL)) OVER (ORDER BY first_quarter) AS whole_event
    FROM marked
), merged AS (
    SELECT *, max(end_quarter) OVER (PARTITION BY whole_event) AS whole_end FROM numbered
)
SELECT *, greatest(whole_event, minute_of(local_midnight($month, $timezone)) // 15) AS event,
    least(whole_end, minute_of(local_midnight(next_month($month), $timezone)) // 15) AS event_end
FROM merged WHERE event < event_end;
