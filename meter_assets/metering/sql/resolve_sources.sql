-- For the codes in code_windows: what each file delivers, and at what interval. One pass over the rows.
CREATE OR REPLACE TEMP VIEW windowed_rows AS
SELECT d.*, w.window_id, coalesce(d.interval_minutes, 0) AS declared_minutes,
    (minute_of(d.interval_start) - w.first_minute)::INTEGER AS elapsed
FROM {{delivered}} d JOIN code_windows w
    ON w.code = d.{{code}} AND minute_of(d.interval_start) >= w.first_minute AND minute_of(d.interval_start) < w.end_minute
WHERE d.interval_start >= getvariable('scan_from') AND d.interval_start < getvariable('scan_until');

CREATE OR REPLACE TEMP TABLE phases AS
SELECT window_id, file_id, declared_minutes, elapsed % 60 AS phase, count(*) AS row_count,
    bitstring_agg(elapsed // 60, 0, 767) AS hours, min(elapsed) AS first_elapsed, max(elapsed) AS last_elapsed,
    sum(ao_kwh) AS ao_kwh, sum(ai_kwh) AS ai_kwh, count(ai_kwh) AS ai_rows,
    count(q1_kvarh) AS q1_rows, count(q2_kvarh) AS q2_rows, count(q3_kvarh) AS q3_rows, count(q4_kvarh) AS q4_rows
FROM windowed_rows GROUP BY ALL;

CREATE OR REPLACE TEMP TABLE sources AS
WITH steps AS (
    -- The coarsest step that nearly all rows keep to, so that one stray row does not decide.
    SELECT window_id, file_id, declared_minutes, sum(row_count) AS all_rows,
        min(first_elapsed) AS first_elapsed, max(last_elapsed) AS last_elapsed,
        CASE
            WHEN sum(row_count) FILTER (phase % 60 = 0) >= 0.95 * all_rows THEN 60
            WHEN sum(row_count) FILTER (phase % 30 = 0) >= 0.95 * all_rows THEN 30
            WHEN sum(row_count) FILTER (phase % 20 = 0) >= 0.95 * all_rows THEN 20
            WHEN sum(row_count) FILTER (phase % 15 = 0) >= 0.95 * all_rows THEN 15
            WHEN sum(row_count) FILTER (phase % 10 = 0) >= 0.95 * all_rows THEN 10
            WHEN sum(row_count) FILTER (phase % 5 = 0) >= 0.95 * all_rows THEN 5
            ELSE 1
        END AS step
    FROM phases GROUP BY window_id, file_id, declared_minutes
), evidence AS (
    SELECT *, (last_elapsed - first_elapsed) // step + 1 AS spanned, CASE
        WHEN declared_minutes > 0 THEN declared_minutes
        WHEN all_rows >= 12 AND 2 * all_rows > spanned THEN step
        WHEN all_rows >= 3 AND all_rows = spanned AND step <= grid_minutes THEN step
    END AS evident_minutes
    FROM steps JOIN code_windows USING (window_id)
), lengths AS (
    -- A few scattered corrections take the interval of what they correct.
    SELECT a.window_id, a.file_id, a.declared_minutes,
        coalesce(a.evident_minutes, gcd(a.step, coalesce(min(b.evident_minutes), a.grid_minutes)))::INTEGER AS read_minutes
    FROM evidence a LEFT JOIN evidence b
        ON b.owner_id = if(a.evident_minutes IS NULL, a.owner_id, NULL) AND b.first_minute = a.first_minute
        AND b.first_elapsed <= a.last_elapsed AND a.first_elapsed <= b.last_elapsed
    GROUP BY a.window_id, a.file_id, a.declared_minutes, a.evident_minutes, a.step, a.grid_minutes
), totals AS (
    SELECT window_id, file_id, declared_minutes, read_minutes,
        coalesce(sum(row_count) FILTER (on_grid), 0) AS row_count,
        coalesce(sum(row_count) FILTER (NOT on_grid), 0) AS off_grid_rows,
        coalesce(sum(ao_kwh) FILTER (on_grid), 0) AS ao_kwh, coalesce(sum(ai_kwh) FILTER (on_grid), 0) AS ai_kwh,
        sum(COLUMNS('^(ai|q\d)_rows$'))
    FROM (SELECT *, phase % read_minutes = 0 AS on_grid FROM phases JOIN lengths USING (window_id, file_id, declared_minutes))
    GROUP BY window_id, file_id, declared_minutes, read_minutes
)
SELECT *, at_minute(first_minute) AS starts_at, at_minute(end_minute) AS ends_at
FROM totals JOIN code_windows USING (window_id);

-- Only series in which some interval came twice need their rows ranked.
CREATE OR REPLACE TEMP TABLE contested AS
SELECT window_id, file_id, declared_minutes, read_minutes, owner_id, code FROM sources SEMI JOIN (
    SELECT owner_id, first_minute FROM phases JOIN code_windows USING (window_id)
    GROUP BY owner_id, first_minute, phase HAVING sum(row_count) > bit_count(bit_or(hours))
) USING (owner_id, first_minute);

CREATE OR REPLACE TEMP TABLE losers AS
SELECT owner_id, code, declared_minutes, interval_start, ao_kwh, ai_kwh, file_id, file_row, winner_file_id, conflicts
FROM ({{ranked_rows}}) WHERE NOT wins;
