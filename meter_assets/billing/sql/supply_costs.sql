CREATE OR REPLACE TEMP TABLE supply_periods AS
SELECT s.*, plant_id, timezone, least(valid_to, last_day($month)) - greatest(valid_from, $month) + 1 AS days,
    covered_from(valid_from, $month, timezone) AS starts_at, covered_until(valid_to, $month, timezone) AS ends_at
FROM supply_terms s JOIN frontier_months USING (frontier_id) JOIN plants USING (plant_id)
WHERE month = $month AND in_force(valid_from, valid_to, $month);

CREATE OR REPLACE TEMP TABLE consumption AS
WITH supplied AS (
    SELECT frontier_id, plant_id, timezone, min(starts_at) AS starts_at, max(ends_at) AS ends_at FROM supply_periods GROUP BY ALL
), hours AS (
    SELECT timezone, hour_number, timezone(timezone, at_minute(hour_number * 60)) AS wall,
        'P' || ($periods::INTEGER[])[24 * (day(wall) - 1) + hour(wall) + 1] AS tariff_period
    FROM (SELECT timezone, unnest(range(minute_of(min(starts_at)) // 60, minute_of(max(ends_at)) // 60 + 1)) AS hour_number FROM supplied GROUP BY timezone)
), bought AS (
    SELECT frontier_id, plant_id, timezone, minute_of(interval_start) // 60 AS hour_number, min(interval_start) AS first_interval, sum(ai_kwh) AS kwh
    FROM frontier_totals JOIN supplied USING (frontier_id)
    WHERE month = $month AND ai_kwh <> 0 AND interval_start >= starts_at AND interval_start < ends_at GROUP BY ALL
)
SELECT b.frontier_id, b.plant_id, h.tariff_period, energy_eur_mwh, sum(kwh) AS kwh
FROM bought b JOIN hours h USING (timezone, hour_number)
LEFT JOIN supply_periods s
    ON s.frontier_id = b.frontier_id AND s.tariff_period = h.tariff_period AND first_interval >= starts_at AND first_interval < ends_at
GROUP BY ALL;

INSERT INTO invoice_costs BY NAME
SELECT $month AS month, frontier_id, 'consumption' AS kind, 'Consumption in ' || tariff_period AS description,
    sum(kwh) AS quantity, 'kWh' AS unit, round(sum(kwh * energy_eur_mwh) * 0.001, 2) AS amount
FROM consumption WHERE energy_eur_mwh NOTNULL GROUP BY frontier_id, tariff_period;

INSERT INTO invoice_costs BY NAME
SELECT $month AS month, frontier_id, 'power' AS kind, 'Contracted power in ' || tariff_period AS description,
    arg_max(contracted_kw, starts_at) AS quantity, 'kW' AS unit,
    divide_to_cents(sum(contracted_kw::DECIMAL(38,3) * power_eur_kw_year * days), dayofyear(make_date(year($month::DATE), 12, 31))) AS amount
FROM supply_periods WHERE contracted_kw NOTNULL GROUP BY frontier_id, tariff_period;

INSERT INTO findings BY NAME
SELECT $month AS month, frontier_id AS subject_id, plant_id, 'missing_supply_terms' AS rule, 'warning' AS severity,
    format('{} kWh consumed in {} have no terms, and are left out of the costs', sum(kwh)::VARCHAR,
        string_agg(tariff_period, ', ' ORDER BY tariff_period)) AS message
FROM consumption WHERE energy_eur_mwh IS NULL GROUP BY frontier_id, plant_id;
