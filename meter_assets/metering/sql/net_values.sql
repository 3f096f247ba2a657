-- A point's month is cut wherever any of its coefficients changes.
INSERT INTO applied_coefficients BY NAME
WITH points AS (
    SELECT DISTINCT point_id, timezone FROM point_months JOIN plants USING (plant_id) WHERE month = $month
), coefficients AS (
    FROM loss_coefficients WHERE in_force(valid_from, valid_to, $month)
), pieces AS (
    SELECT point_id, first_day, lead(first_day, 1, next_month($month)) OVER (PARTITION BY point_id ORDER BY first_day) AS end_day
    FROM (SELECT point_id, $month::DATE AS first_day FROM points UNION SELECT point_id, unnest([valid_from, valid_to + 1]) FROM coefficients)
    WHERE first_day >= $month AND first_day < next_month($month)
)
SELECT $month AS month, p.point_id, local_midnight(first_day, timezone) AS starts_at, local_midnight(end_day, timezone) AS ends_at,
    coalesce(max(coefficient) FILTER (magnitude = 'ao'), 1) AS ao_coefficient,
    coalesce(max(coefficient) FILTER (magnitude = 'ai'), 1) AS ai_coefficient,
    coalesce(max(coefficient) FILTER (magnitude = 'q1'), 1) AS q1_coefficient,
    coalesce(max(coefficient) FILTER (magnitude = 'q2'), 1) AS q2_coefficient,
    coalesce(max(coefficient) FILTER (magnitude = 'q3'), 1) AS q3_coefficient,
    coalesce(max(coefficient) FILTER (magnitude = 'q4'), 1) AS q4_coefficient
FROM pieces p JOIN points USING (point_id)
LEFT JOIN coefficients c
    ON c.point_id = p.point_id AND coalesce(valid_from <= first_day, true) AND coalesce(valid_to >= first_day, true)
GROUP BY p.point_id, first_day, end_day, timezone;

INSERT INTO net_values BY NAME
SELECT month, point_id, interval_start, source,
    scaled(ao_kwh, ao_coefficient) AS ao_kwh, scaled(ai_kwh, ai_coefficient) AS ai_kwh,
    scaled(q1_kvarh, q1_coefficient) AS q1_kvarh, scaled(q2_kvarh, q2_coefficient) AS q2_kvarh,
    scaled(q3_kvarh, q3_coefficient) AS q3_kvarh, scaled(q4_kvarh, q4_coefficient) AS q4_kvarh
FROM validated_measures JOIN applied_coefficients USING (month, point_id)
WHERE month = $month AND interval_start >= starts_at AND interval_start < ends_at;
