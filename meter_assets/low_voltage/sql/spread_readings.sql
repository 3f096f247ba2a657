-- A rate is kwh / Σp. It is a decimal, so that its sums do not depend on the order in which threads add them.
CREATE TEMP TABLE rated_groups AS
SELECT g.*, shape_id, z.weight_so_far - a.weight_so_far + a.weight AS weight, CASE
        WHEN z.profile_days - a.profile_days + a.has_profile IS DISTINCT FROM end_date - start_date + 1 THEN 'profile'
        WHEN z.tariff_days - a.tariff_days + a.has_tariff <> end_date - start_date + 1 THEN 'tariff'
        WHEN z.weight_so_far - a.weight_so_far + a.weight = 0 AND kwh > 0 THEN if(g.register = '', 'profile', 'tariff')
    END AS lacks,
    CASE WHEN lacks IS NULL THEN coalesce(kwh / nullif(z.weight_so_far - a.weight_so_far + a.weight, 0), 0)::DECIMAL(38,12) END AS rate
FROM (SELECT * FROM reading_groups JOIN shapes USING (profile, tariff, register)) g
LEFT JOIN (SELECT * RENAME (day AS start_date) FROM shape_days) a USING (shape_id, start_date)
LEFT JOIN (SELECT * RENAME (day AS end_date) FROM shape_days) z USING (shape_id, end_date);

CREATE TEMP TABLE rated_spans AS
SELECT supplier_id, profile, shape_id, file_id, provisional, first_day, last_day, sum(rate) AS rate, sum(readings) AS readings
FROM (
    SELECT * REPLACE (least(last_day, end_date) AS last_day), false AS provisional FROM rated_groups
    UNION ALL
    SELECT * REPLACE (greatest(first_day, end_date + 1) AS first_day), true FROM rated_groups
)
WHERE lacks IS NULL AND first_day <= last_day GROUP BY ALL;

INSERT INTO lv_profiled_energy BY NAME
WITH daily_rates AS (
    SELECT supplier_id, profile, shape_id, day, sum(rate)::DOUBLE AS rate, sum(if(provisional, rate, 0))::DOUBLE AS provisional_rate
    FROM (SELECT *, first_day + unnest(range(last_day - first_day + 1))::INTEGER AS day FROM rated_spans) GROUP BY ALL
)
SELECT $month AS month, supplier_id, profile, interval_start,
    sum((rate * value)::DECIMAL(18,7)) AS kwh, sum((provisional_rate * value)::DECIMAL(18,7)) AS provisional_kwh
FROM daily_rates JOIN shape_values USING (shape_id, day) GROUP BY ALL ORDER BY supplier_id, profile, interval_start;

-- From running totals, not from the quarter-hours, so the gate compares two routes to one figure.
INSERT INTO lv_reading_totals BY NAME
SELECT $month AS month, supplier_id, profile, file_id, sum(if(provisional, 0, readings)) AS readings,
    sum(if(provisional, 0, kwh)) AS read_kwh, sum(if(provisional, kwh, 0)) AS provisional_kwh
FROM (
    SELECT s.*, (rate::DOUBLE * (z.weight_so_far - a.weight_so_far + a.weight))::DECIMAL(18,7) AS kwh
    FROM rated_spans s
    JOIN shape_days a ON a.shape_id = s.shape_id AND a.day = first_day
    JOIN shape_days z ON z.shape_id = s.shape_id AND z.day = last_day
) GROUP BY ALL;
