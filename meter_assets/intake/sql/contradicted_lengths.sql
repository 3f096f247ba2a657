-- Rows that overlap under their declared length, or that steadily keep to a longer one.
WITH declared AS (
    SELECT file_id, {{series}} AS series, interval_minutes AS minutes, minute_of({{time}}) AS minute, file_row
    FROM {{table}} WHERE {{files}} AND interval_minutes <= 60
), each_series AS (
    SELECT file_id, minutes, count(*) AS row_count, max(minute) - min(minute) AS span, min(file_row) AS first_row,
        min(minute % minutes) <> max(minute % minutes) AS overlap, arg_max(file_row, (minute % minutes, -file_row)) AS odd_row,
        bit_or(1::BIGINT << (minute % 60 + 60) % 60) AS minutes_seen, 60 // bit_count(minutes_seen) AS spacing
    FROM declared GROUP BY file_id, series, minutes
)
SELECT file_id, min(if(overlap, odd_row, first_row)) AS file_row, arg_min(
    format('the interval is declared as {} minutes, but ', minutes)
        || if(overlap, 'this row starts inside another''s interval', format('the rows are {} minutes apart', spacing)),
    if(overlap, odd_row, first_row)
)
FROM each_series
WHERE overlap OR (row_count >= 6 AND spacing >= 2 * minutes AND span BETWEEN (row_count - 1) * spacing - 60 AND row_count * spacing * 1.1
    AND span >= 2 * 60)
GROUP BY file_id;
