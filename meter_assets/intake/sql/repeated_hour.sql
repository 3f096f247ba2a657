-- A time in autumn's repeated hour is settled by its place in its series, if that day's rows are in order:
-- the two passes either follow one another, so that the clock steps back once, or are interleaved.
UPDATE intake_rows SET
    at_us = CASE pass WHEN 'first' THEN at_us WHEN 'second' THEN late_us ELSE at_us END,
    problem = coalesce(problem, CASE WHEN pass IS NULL THEN $name || ' ''' || time_text || ''' ' || $cause END)
FROM (
    WITH days AS (
        SELECT file_id, series, day, min(at_us) AS hour_us FROM intake_rows WHERE at_us < late_us GROUP BY ALL
    ), stepped AS (
        SELECT row_id, file_id, series, day, file_row, at_us, at_us < late_us AS is_repeated,
            if(is_repeated, hour_us, at_us) AS place,
            sign(place - lag(place) OVER (PARTITION BY file_id, series, day ORDER BY file_row, row_id)) AS step
        FROM (SELECT rowid AS row_id, * FROM intake_rows) JOIN days USING (file_id, series, day)
    ), directed AS (
        SELECT *, CASE WHEN coalesce(min(step) OVER whole_day, 0) >= 0 THEN 1 WHEN max(step) OVER whole_day <= 0 THEN -1 END AS direction
        FROM stepped WINDOW whole_day AS (PARTITION BY file_id, series, day)
        QUALIFY is_repeated
    ), counted AS (
        SELECT *, count(*) OVER (PARTITION BY file_id, series, at_us) AS copies,
            row_number() OVER (PARTITION BY file_id, series, at_us ORDER BY file_row * direction) AS copy,
            coalesce(at_us - lag(at_us) OVER (PARTITION BY file_id, series, day ORDER BY file_row * direction), 1) AS advance
        FROM directed
    )
    SELECT row_id, CASE
        WHEN copies = 2 AND direction NOTNULL THEN if(copy = 1, 'first', 'second')
        WHEN copies = 1 AND direction NOTNULL AND count(*) FILTER (advance <= 0) OVER whole_day = 1
            AND min(advance) OVER whole_day < 0
            THEN if(bool_or(advance < 0) OVER (whole_day ORDER BY file_row * direction), 'second', 'first')
        WHEN copies = 1 THEN $setting
    END AS pass
    FROM counted WINDOW whole_day AS (PARTITION BY file_id, series, day)
) settled
WHERE intake_rows.rowid = settled.row_id;
