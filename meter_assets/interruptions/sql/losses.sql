CREATE OR REPLACE TEMP TABLE contract_terms AS
SELECT frontier_id, price_eur_mwh, interruption_scheme,
    coalesce(minute_of(local_midnight(c.valid_from, timezone)) // 15, 0) AS first_quarter,
    minute_of(local_midnight(least(c.valid_to, DATE '9000-01-01') + 1, timezone)) // 15 AS end_quarter
FROM contracts c JOIN (SELECT DISTINCT frontier_id, timezone FROM frontier_codes) USING (frontier_id);

-- A producer shares in the quarter-hours in which both its frontier point and a contract under the scheme are in force.
CREATE OR REPLACE TEMP TABLE payer_quarters AS
WITH periods AS (
    SELECT frontier_id, greatest(first_quarter, minute_of(local_midnight(valid_from, timezone)) // 15) AS first_quarter,
        least(end_quarter, minute_of(local_midnight(least(valid_to, DATE '9000-01-01') + 1, timezone)) // 15) AS end_quarter
    FROM contract_terms JOIN frontier_points USING (frontier_id) JOIN plants USING (plant_id) WHERE interruption_scheme = 'yes'
)
FROM (SELECT event, frontier_id, quarter FROM periods JOIN event_quarters ON quarter >= first_quarter AND quarter < end_quarter)
ANTI JOIN orders USING (event, frontier_id);

-- Longer intervals are spread evenly and shorter ones summed. A quarter-hour with any part missing has no energy.
CREATE OR REPLACE TEMP TABLE energy AS
WITH needed AS (
    SELECT frontier_id, quarter FROM payer_quarters
    UNION SELECT frontier_id, unnest([quarter, run_first - 1, run_end]) FROM orders
), nearby AS (
    SELECT frontier_id, minute_of(interval_start) AS first_minute, interval_minutes, ao_kwh, source FROM billed_energy
    WHERE month BETWEEN $first_month AND $last_month
        AND minute_of(interval_start) // 15 IN (SELECT DISTINCT quarter - unnest(range(4)) FROM (SELECT DISTINCT quarter FROM needed))
), pieces AS (
    SELECT *, least(first_minute + interval_minutes, quarter * 15 + 15) - greatest(first_minute, quarter * 15) AS minutes
    FROM (SELECT *, unnest(range(first_minute // 15, (first_minute + interval_minutes + 14) // 15)) AS quarter FROM nearby)
), billed AS (
    SELECT frontier_id, quarter, max(interval_minutes) AS interval_minutes,
        round_div(sum((ao_kwh * 1000)::BIGINT * minutes * (60 // interval_minutes)), 60)::DECIMAL(18,0) * 0.001 AS kwh
    FROM pieces WHERE source <> 'missing' GROUP BY frontier_id, quarter HAVING sum(minutes) = 15
)
SELECT frontier_id, quarter, coalesce(metered_kwh, kwh)::DECIMAL(18,3) AS kwh, metered_kwh IS NULL AND interval_minutes > 15 AS is_spread
FROM needed LEFT JOIN billed USING (frontier_id, quarter) LEFT JOIN (FROM file_values WHERE wins) USING (frontier_id, quarter);

CREATE OR REPLACE TEMP TABLE losses AS
WITH baselines AS (
    SELECT o.*, own.kwh AS metered_kwh, own.is_spread, coalesce(e.file_id, if(is_long AND v.estimated_kwh NOTNULL, v.file_id, NULL)) AS estimate_file_id,
        coalesce(e.estimated_kwh, if(is_long, v.estimated_kwh, NULL), (earlier.kwh + later.kwh) * 0.5)::DECIMAL(18,4) AS baseline_kwh,
        CASE WHEN baseline_kwh IS NULL AND earlier.kwh IS NULL THEN run_first - 1
            WHEN own.kwh IS NULL THEN o.quarter WHEN baseline_kwh IS NULL THEN run_end END AS missing_quarter
    FROM orders o
    -- Outer joins keep their order; inner ones are planned as energy against energy.
    LEFT JOIN energy own ON own.frontier_id = o.frontier_id AND own.quarter = o.quarter
    LEFT JOIN energy earlier ON earlier.frontier_id = o.frontier_id AND earlier.quarter = run_first - 1
    LEFT JOIN energy later ON later.frontier_id = o.frontier_id AND later.quarter = run_end
    LEFT JOIN (FROM estimates WHERE wins) e ON e.frontier_id = o.frontier_id AND e.quarter = o.quarter
    LEFT JOIN (FROM file_values WHERE wins) v ON v.frontier_id = o.frontier_id AND v.quarter = o.quarter
)
SELECT *, if(missing_quarter IS NULL, greatest(baseline_kwh - metered_kwh, 0), NULL) AS lost_kwh FROM baselines;

INSERT INTO interruption_losses BY NAME
SELECT $month AS month, at_minute(event * 15) AS event_start, frontier_id, at_minute(quarter * 15) AS interval_start,
    at_minute(run_first * 15) AS run_start, at_minute(run_end * 15) AS run_end, cap_kw,
    if(estimate_file_id IS NULL, 'neighbours', 'estimate') AS basis, baseline_kwh, metered_kwh, lost_kwh, file_id, estimate_file_id
FROM losses ORDER BY frontier_id, quarter;
