CREATE OR REPLACE TEMP TABLE window_versions AS
WITH contents AS (
    SELECT window_start, window_end, file_id, min(file_row) AS file_row, count_if(record = 'order') AS ordered_count,
        sum(hash(record, frontier_id, quarter_start, cap_kw, "first_value", second_value, third_value)) AS content,
        count_if((record IN ('order', 'data') AND frontier_id IS NULL) OR (record = 'data' AND quarter_start IS NULL)) AS incomplete
    FROM delivered_interruptions GROUP BY ALL
), versions AS (
    FROM ({{windows}}) JOIN contents USING (window_start, window_end, file_id)
)
{{ranked_versions}};

INSERT INTO interruption_windows BY NAME
SELECT $month AS month, window_start, window_end, file_id, version, wins AS counts, ordered_count
FROM window_versions JOIN deliveries USING (file_id) ORDER BY ALL;

CREATE OR REPLACE TEMP TABLE events AS SELECT DISTINCT event, event_end FROM window_versions;
CREATE OR REPLACE TEMP TABLE event_quarters AS SELECT event, unnest(range(event, event_end)) AS quarter FROM events;

CREATE OR REPLACE TEMP TABLE counted_rows AS
SELECT d.*, first_quarter, end_quarter
FROM delivered_interruptions d JOIN window_versions USING (window_start, window_end, file_id) WHERE wins AND frontier_id NOTNULL;

-- Runs are taken whole, beyond the month's ends, so that each part of a split event keeps its baseline.
CREATE OR REPLACE TEMP TABLE orders AS
WITH quarters AS (
    SELECT frontier_id, quarter, min(cap_kw) AS cap_kw, arg_min(file_id, (cap_kw, first_quarter, end_quarter)) AS file_id,
        quarter - row_number() OVER (PARTITION BY frontier_id ORDER BY quarter) AS run
    FROM (SELECT *, unnest(range(first_quarter, end_quarter)) AS quarter FROM counted_rows WHERE record = 'order')
    GROUP BY frontier_id, quarter
), runs AS (
    SELECT *, min(quarter) OVER whole_run AS run_first, max(quarter) OVER whole_run + 1 AS run_end,
        -- While a producer comes down to a lower cap, the one before still holds.
        max(cap_kw) OVER (
            PARTITION BY frontier_id, run ORDER BY quarter RANGE BETWEEN {{adjustment_quarters}} PRECEDING AND CURRENT ROW
        ) AS allowed_kw
    FROM quarters WINDOW whole_run AS (PARTITION BY frontier_id, run)
)
SELECT * EXCLUDE (run), run_end - run_first > 4 * $long_run_hours AS is_long,
    quarter >= run_first + {{adjustment_quarters}} AS must_comply
FROM runs JOIN event_quarters USING (quarter);

CREATE OR REPLACE TEMP TABLE file_values AS
WITH given AS (
    SELECT frontier_id, minute_of(quarter_start) // 15 AS quarter, file_id, file_row,
        ["first_value", second_value, third_value][$metered_value] AS metered_kwh,
        ["first_value", second_value, third_value][$estimate_value] AS estimated_kwh
    FROM counted_rows WHERE record = 'data' AND $metered_value + $estimate_value > 0
)
{{ranked_values}};

CREATE OR REPLACE TEMP TABLE estimates AS
WITH given AS (
    FROM (SELECT *, minute_of(interval_start) // 15 AS quarter FROM delivered_interruption_estimates)
    SEMI JOIN event_quarters USING (quarter)
)
{{ranked_estimates}};
