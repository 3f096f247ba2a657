-- A price is kept as a fraction, cents over thousandths of a kWh, so that an amount is rounded only once.
CREATE OR REPLACE TEMP TABLE participants AS
WITH sales_by_rate AS (
    -- Rounded as the invoice's energy lines are: once for each VAT rate.
    SELECT frontier_id, sum(energy_kwh) AS kwh, sum(unpriced_kwh) AS unpriced_kwh, round(round(sum(amount), 14), 2) AS amount
    FROM energy_sales WHERE month = $month GROUP BY frontier_id, coalesce(vat_rate, $vat_rate::DECIMAL(7,6))
), sales AS (
    SELECT frontier_id, (sum(amount) * 100)::HUGEINT AS cents, (sum(kwh) * 1000)::HUGEINT AS wh, sum(unpriced_kwh) AS unpriced_kwh
    FROM sales_by_rate GROUP BY frontier_id HAVING sum(kwh) > 0
), members AS (
    SELECT event, frontier_id, 'ordered' AS role, sum(lost_kwh) AS lost_kwh, sum(metered_kwh) AS energy_kwh,
        min(quarter) AS quarter, min(missing_quarter) AS missing_quarter
    FROM losses GROUP BY event, frontier_id
    UNION ALL
    SELECT event, frontier_id, 'payer', 0, sum(kwh), min(quarter), min(quarter) FILTER (kwh IS NULL)
    FROM payer_quarters JOIN energy USING (frontier_id, quarter)
    WHERE event IN (SELECT event FROM orders) GROUP BY event, frontier_id
), priced AS (
    SELECT m.*, m.frontier_id IN (SELECT frontier_id FROM frontier_points) AS is_known,
        CASE WHEN wh IS NULL THEN (price_eur_mwh * 1000000)::HUGEINT WHEN unpriced_kwh = 0 THEN cents END AS price_cents,
        coalesce(wh, 10000000000) AS price_wh
    FROM members m LEFT JOIN sales USING (frontier_id)
    LEFT JOIN contract_terms c ON c.frontier_id = m.frontier_id AND quarter >= first_quarter AND quarter < end_quarter
)
SELECT *, round_div((lost_kwh * 10000)::HUGEINT * price_cents, price_wh * 10) AS due_cents,
    CASE WHEN role = 'ordered' THEN 0
        WHEN $allocation_key = 'energy' THEN greatest((energy_kwh * 1000)::HUGEINT, 0)
        ELSE greatest(round_div((energy_kwh * 1000)::HUGEINT * price_cents * 1000000, price_wh), 0)
    END AS weight
FROM priced;

CREATE OR REPLACE TEMP TABLE holds AS
WITH causes AS (
    SELECT event, 'interruption_unknown_producer' AS rule, frontier_id || ' is not in registry/frontier_points' AS cause
    FROM participants WHERE NOT is_known
    UNION ALL
    SELECT event, 'interruption_missing_energy',
        format('{} has no energy at {}', frontier_id, local_text(at_minute(missing_quarter * 15), $timezone))
    FROM participants WHERE is_known AND missing_quarter NOTNULL
    UNION ALL
    SELECT event, 'interruption_missing_price', frontier_id || ' has no average price for the month'
    FROM participants
    WHERE is_known AND price_cents IS NULL AND (role = 'ordered' OR ($allocation_key = 'value' AND energy_kwh > 0))
    UNION ALL
    SELECT event, 'interruption_without_payers', 'no producer under the scheme was producing without an order'
    FROM participants GROUP BY event
    HAVING sum(weight) = 0 AND sum(due_cents) <> 0 AND count(*) FILTER (role = 'payer' AND missing_quarter NOTNULL) = 0
    UNION ALL
    SELECT event, 'interruption_conflict', format('{} and {} differ, and nothing says which is right', loser.path, winner.path)
    FROM (
        SELECT event, file_id, winner_file_id FROM window_versions WHERE conflicts
        UNION SELECT event, file_id, winner_file_id FROM file_values JOIN event_quarters USING (quarter) WHERE conflicts
        UNION SELECT event, e.file_id, winner_file_id FROM estimates e JOIN orders USING (frontier_id, quarter) WHERE conflicts
    ) c JOIN deliveries loser ON loser.file_id = c.file_id JOIN deliveries winner ON winner.file_id = winner_file_id
    UNION ALL
    SELECT event, 'interruption_malformed', format('{}, row {}: {}', path, file_row, cause)
    FROM (
        SELECT event, file_id, file_row, 'the window is not whole quarter-hours, or has a row without its producer or time' AS cause
        FROM window_versions
        WHERE wins AND (incomplete > 0 OR window_start <> at_minute(first_quarter * 15) OR window_end <> at_minute(end_quarter * 15))
        UNION ALL
        SELECT event, e.file_id, file_row, 'the estimate does not start on a quarter-hour'
        FROM estimates e JOIN orders USING (frontier_id, quarter) WHERE wins AND interval_start <> at_minute(quarter * 15)
    ) JOIN deliveries USING (file_id)
)
SELECT event, rule, array_to_string(min(cause, 5), '; ') || if(count(*) > 5, format('; and {} more', count(*) - 5), '') AS causes
FROM causes GROUP BY event, rule;

INSERT INTO interruption_compensations BY NAME
WITH totals AS (
    SELECT *, coalesce(sum(due_cents) OVER whole_event, 0) AS total_cents, sum(weight) OVER whole_event AS total_weight
    FROM participants ANTI JOIN holds USING (event) WHERE role = 'ordered' OR weight > 0 WINDOW whole_event AS (PARTITION BY event)
), floors AS (
    SELECT *, if(weight > 0, abs(total_cents) * weight // total_weight, 0) AS floor_cents,
        if(weight > 0, abs(total_cents) * weight % total_weight, -1) AS remainder
    FROM totals
), shares AS (
    SELECT *, floor_cents + (
        row_number() OVER (PARTITION BY event ORDER BY remainder DESC, frontier_id)
            <= abs(total_cents) - sum(floor_cents) OVER (PARTITION BY event)
    )::INTEGER AS share_cents
    FROM floors
)
SELECT frontier_id, $month AS month, $billing_month AS billing_month, at_minute(event * 15) AS event_start, lost_kwh,
    if(role = 'ordered', due_cents, -sign(total_cents) * share_cents)::DECIMAL(18,0) * 0.01 AS amount, role,
    at_minute(event_end * 15) AS event_end, energy_kwh,
    round_div(price_cents * 10000000000, price_wh)::DECIMAL(18,0) * 0.000001 AS price_eur_mwh
FROM shares JOIN events USING (event) ORDER BY event, frontier_id;

INSERT INTO interruption_events BY NAME
SELECT $month AS month, at_minute(event * 15) AS event_start, at_minute(event_end * 15) AS event_end, $billing_month AS billing_month,
    if(hold_reasons IS NULL, 'settled', 'held') AS status, coalesce(ordered_count, 0) AS ordered_count, hold_reasons,
    if(hold_reasons IS NULL, coalesce(cents, 0)::DECIMAL(18,0) * 0.01, NULL) AS amount
FROM events
LEFT JOIN (SELECT event, count(*) AS ordered_count, sum(due_cents) AS cents FROM participants WHERE role = 'ordered' GROUP BY event) USING (event)
LEFT JOIN (SELECT event, string_agg(rule, ', ' ORDER BY rule) AS hold_reasons FROM holds GROUP BY event) USING (event)
ORDER BY event;
