-- A total carries the worst source among its points, so the energy is taken from the points that were substituted.
WITH terms AS (
    SELECT DISTINCT place, point_id, covered_from(valid_from, $month, zone) AS starts_at, covered_until(valid_to, $month, zone) AS ends_at
    FROM frontier_terms JOIN close_frontiers USING (frontier_id) WHERE substituted_count > 0 AND in_force(valid_from, valid_to, $month)
), stand_ins AS (
    SELECT place, minute_of(interval_start) AS minute, ao_kwh FROM net_values JOIN terms USING (point_id)
    WHERE month = $month AND source <> 'principal' AND source NOT IN ('manual', 'missing')
        AND interval_start >= starts_at AND interval_start < ends_at
), totals AS (
    SELECT place, minute_of(interval_start) AS minute, interval_minutes AS length, t.ao_kwh
    FROM frontier_totals t JOIN close_frontiers USING (frontier_id) WHERE month = $month AND source <> 'principal'
), intervals AS MATERIALIZED (
    -- In a formula a point need not add to the total, so no more is counted than the frontier delivered.
    SELECT place, t.minute, length, greatest(least(sum(s.ao_kwh), t.ao_kwh), 0)::DECIMAL(18,3) AS kwh
    FROM stand_ins s ASOF JOIN totals t USING (place, minute) WHERE s.minute < t.minute + length
    GROUP BY place, t.minute, length, t.ao_kwh
), terms_of_sale AS (
    SELECT place, kind, c.zone, price_eur_mwh, minute_of(starts_at) AS first_minute, minute_of(ends_at) AS end_minute FROM (
        SELECT *, covered_from(valid_from, $month, timezone) AS starts_at, covered_until(valid_to, $month, timezone) AS ends_at
        FROM contracts JOIN (SELECT frontier_id, place, zone AS timezone FROM close_frontiers WHERE substituted_count > 0) USING (frontier_id)
        WHERE in_force(valid_from, valid_to, $month)
    ) c
), market AS (
    SELECT zone, minute, length, sum(price_eur_mwh) / length AS price
    FROM (SELECT *, minute + unnest(range(length)) AS price_minute FROM (SELECT DISTINCT minute, length FROM intervals))
    JOIN (
        SELECT zone, price_eur_mwh, minute_of(interval_start) + unnest(range(interval_minutes)) AS price_minute
        FROM applied_prices WHERE month = $month
    ) USING (price_minute)
    GROUP BY zone, minute, length HAVING count(*) = length
), priced AS (
    SELECT i.place, kwh, if(kind = 'fixed', price_eur_mwh, price::DECIMAL(18,9)) AS price
    FROM intervals i LEFT JOIN terms_of_sale c ON c.place = i.place AND i.minute >= first_minute AND i.minute < end_minute
    LEFT JOIN market m ON m.zone = c.zone AND m.minute = i.minute AND m.length = i.length
)
SELECT frontier_id, name, count(*) AS intervals, sum(kwh) AS kwh,
    round(sum(kwh::DECIMAL(24,3) * price) * 0.001, 2) AS amount, coalesce(sum(kwh) FILTER (price IS NULL), 0) AS unpriced_kwh
FROM priced JOIN close_frontiers USING (place) GROUP BY frontier_id, name ORDER BY amount DESC NULLS LAST, sum(kwh) DESC, frontier_id;
