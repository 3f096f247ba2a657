-- The one full pass over frontier_totals. A slot is a quarter-hour of one zone's month, which spares converting times.
CREATE OR REPLACE TEMP TABLE close_frontiers AS
SELECT row_number() OVER (ORDER BY frontier_id)::INTEGER AS place, frontier_id, plant_id, coalesce(name, plant_id) AS name,
    coalesce(timezone, $timezone) AS zone, interval_count, substituted_count, ao_kwh,
    (dense_rank() OVER (ORDER BY zone) * 4000)::INTEGER AS first_slot
FROM frontier_months LEFT JOIN plants USING (plant_id) WHERE month = $month;

CREATE OR REPLACE TEMP TABLE close_days AS
WITH slots AS (
    SELECT day::INTEGER AS day, (first_slot + unnest(range(
        (minute_of(local_midnight($month::DATE + day::INTEGER - 1, zone)) - $origin) // 15,
        (minute_of(local_midnight($month::DATE + day::INTEGER, zone)) - $origin) // 15
    )))::INTEGER AS slot
    FROM (SELECT DISTINCT zone, first_slot FROM close_frontiers), range(1, day(last_day($month::DATE)) + 1) days(day)
)
SELECT place, day, sum(t.ao_kwh) AS kwh, count(*) AS intervals,
    sum((source <> 'principal')::INTEGER)::INTEGER AS not_principal, sum((source = 'missing')::INTEGER)::INTEGER AS missing
FROM frontier_totals t JOIN close_frontiers USING (frontier_id)
JOIN slots ON slot = (first_slot + (epoch_us(interval_start) - $origin::BIGINT * 60000000) // 900000000)::INTEGER
WHERE month = $month GROUP BY place, day;
