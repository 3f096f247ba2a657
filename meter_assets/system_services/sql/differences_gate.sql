WITH counted AS (
    SELECT unit_id, product, sum(differing) AS differing, sum(half_hours) AS half_hours FROM service_comparisons WHERE month = $month GROUP BY ALL
), listed AS (
    SELECT unit_id, product, count(*) AS listed FROM service_differences WHERE month = $month GROUP BY ALL
), ours AS (
    SELECT unit_id, product, count(*) AS settled FROM service_volumes
    WHERE month = $month AND unit_id IN (SELECT unit_id FROM counted) GROUP BY ALL
)
SELECT unit_id || ' ' || product AS series, coalesce(differing, 0) - coalesce(listed, 0) AS unlisted,
    greatest(coalesce(settled, 0) - coalesce(half_hours, 0), 0) AS left_out
FROM counted FULL JOIN listed USING (unit_id, product) FULL JOIN ours USING (unit_id, product);
