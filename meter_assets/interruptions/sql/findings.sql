SELECT 'Event of ' || local_text(at_minute(event * 15), $timezone) AS subject_id, rule, 'hold' AS severity,
    causes AS message, at_minute(event * 15) AS first_interval, at_minute(event_end * 15 - 15) AS last_interval
FROM holds JOIN events USING (event);

WITH owners AS (
    SELECT frontier_id, arg_max(plant_id, coalesce(valid_from, DATE '0001-01-01')) AS plant_id FROM frontier_points
    WHERE in_force(valid_from, valid_to, $month) GROUP BY frontier_id
), warnings AS (
    SELECT frontier_id, 'interruption_above_cap' AS rule, min(quarter) AS first_quarter, max(quarter) AS last_quarter,
        format('it was above its cap in {} quarter-hours, at worst {} kW against {} kW', count(*),
            arg_max(metered_kwh * 4, (metered_kwh * 4 - allowed_kw, quarter))::VARCHAR,
            arg_max(allowed_kw, (metered_kwh * 4 - allowed_kw, quarter))::VARCHAR) AS message
    FROM losses WHERE must_comply AND metered_kwh * 4 > allowed_kw GROUP BY frontier_id, run_first
    UNION ALL
    SELECT frontier_id, 'interruption_without_estimate', min(quarter), max(quarter),
        format('it was under order for {} hours, and {} of its quarter-hours lack the operator''s estimate',
            (run_end - run_first) / 4, count(*) - count(estimate_file_id))
    FROM losses GROUP BY frontier_id, run_first, run_end, is_long
    HAVING count(estimate_file_id) < count(*) AND (is_long OR count(estimate_file_id) > 0)
    UNION ALL
    SELECT frontier_id, 'interruption_coarse_energy', min(quarter), max(quarter),
        'its energy is not billed by the quarter-hour, so it was spread evenly; this blurs its baseline and loss'
    FROM losses WHERE is_spread GROUP BY frontier_id, run_first
    UNION ALL
    SELECT frontier_id, 'interruption_unused_estimate', min(quarter), max(quarter),
        format('it has {} estimates for quarter-hours in which it had no order', count(*))
    FROM estimates ANTI JOIN orders USING (frontier_id, quarter) WHERE wins GROUP BY frontier_id
)
SELECT frontier_id AS subject_id, plant_id, rule, 'warning' AS severity, at_minute(first_quarter * 15) AS first_interval,
    at_minute(last_quarter * 15) AS last_interval, format('From {} {}', local_text(first_interval, $timezone), message) AS message
FROM warnings LEFT JOIN owners USING (frontier_id);

WITH counted AS (FROM window_versions JOIN (SELECT file_id, path FROM deliveries) USING (file_id) WHERE wins)
SELECT b.path AS subject_id, 'interruption_overlap' AS rule, 'warning' AS severity, b.window_start AS first_interval,
    format('Its window overlaps that of {}; the orders of both count, each quarter-hour once', a.path) AS message
FROM counted a JOIN counted b
    ON (a.first_quarter, a.end_quarter) < (b.first_quarter, b.end_quarter) AND b.first_quarter < a.end_quarter;

SELECT DISTINCT path AS subject_id, 'interruption_file_late' AS rule, 'warning' AS severity,
    format('It is dated {}, and was due by {}', arrived, $due_date::DATE) AS message
FROM window_versions JOIN (
    SELECT file_id, path, timezone($timezone, least(received_at, modified_at))::DATE AS arrived FROM deliveries
) USING (file_id)
WHERE arrived > $due_date AND local_month(at_minute(end_quarter * 15 - 15), $timezone) = $month;

SELECT path AS subject_id, 'interruption_file_rejected' AS rule, 'warning' AS severity,
    'The calculation is without this file, and cannot be approved: ' || reason AS message
FROM ({{rejected}});

SELECT 'Interruptions of ' || strftime($month::DATE, '%Y-%m') AS subject_id, 'warning' AS severity,
    if(is_approved, 'interruption_changed', 'interruption_unapproved') AS rule,
    if(is_approved,
        format('The calculation has changed for {} producers since its approval, by up to {} EUR; invoices keep the approved amounts',
            producers, largest::VARCHAR),
        format('The amounts of {} producers stay off the invoices of {} until they are approved', producers, strftime($billing_month::DATE, '%Y-%m'))
    ) AS message
FROM (
    SELECT count(*) AS producers, max(abs(change)) AS largest, $month IN (SELECT month FROM interruption_approvals) AS is_approved
    FROM (SELECT sum(calculated - approved) AS change FROM ({{changes}}) GROUP BY frontier_id)
)
WHERE producers > 0;
