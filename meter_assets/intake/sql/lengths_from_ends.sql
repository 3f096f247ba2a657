-- An end of 00:59:59 is rounded up, and one of 00:00 under its start's date is the next midnight.
UPDATE intake_rows SET minutes = coalesce(minutes, length), problem = coalesce(problem, CASE
    WHEN length NOT BETWEEN 1 AND 1500 THEN 'interval_end is not after the start, or is more than a day after it'
    WHEN length <> minutes THEN format('the interval is declared as {} minutes, but it ends after {}', minutes, length)
END)
FROM (
    SELECT rowid AS row_id,
        ceil((if(epoch_us(v_interval_end) > at_us, epoch_us(v_interval_end), end_late_us) - at_us) / 6e7) AS elapsed,
        if(elapsed BETWEEN -1439 AND -1380, elapsed + 1440, elapsed)::INTEGER AS length
    FROM intake_rows
) measured
WHERE intake_rows.rowid = measured.row_id;
