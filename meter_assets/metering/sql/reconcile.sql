CREATE OR REPLACE TEMP TABLE published AS
SELECT frontier_id, own_minutes, operator_minutes, length, start_minute, count(*) = parts AS whole,
    if(count(ao_kwh) = parts, sum(ao_kwh), NULL) AS ao_kwh, if(count(ai_kwh) = parts, sum(ai_kwh), NULL) AS ai_kwh
FROM (
    SELECT frontier_id, ao_kwh, ai_kwh, p.interval_minutes AS own_minutes, o.interval_minutes AS operator_minutes,
        lcm(own_minutes, operator_minutes)::INTEGER AS length, length // operator_minutes AS parts,
        minute_of(interval_start) - (minute_of(interval_start) - first_minute) % length AS start_minute
    FROM operator_measures o JOIN frontier_periods p USING (frontier_id)
    WHERE month = $month AND minute_of(interval_start) >= first_minute AND minute_of(interval_start) < end_minute
)
GROUP BY frontier_id, own_minutes, operator_minutes, length, start_minute, parts;

INSERT INTO reconciliation_intervals BY NAME
SELECT $month AS month, p.frontier_id, at_minute(start_minute) AS interval_start, length AS interval_minutes,
    own_minutes, operator_minutes, coalesce(sum(t.ao_kwh), 0) AS own_ao_kwh, p.ao_kwh AS operator_ao_kwh,
    sum(t.ai_kwh) AS own_ai_kwh, p.ai_kwh AS operator_ai_kwh, if(p.ao_kwh IS NULL, 'own', $basis) AS basis
FROM (
    SELECT *, at_minute(start_minute + unnest(range(0, length, own_minutes))) AS own_start
    FROM published WHERE coalesce(ao_kwh, ai_kwh) IS NOT NULL
) p
LEFT JOIN (FROM frontier_totals WHERE month = $month) t ON t.frontier_id = p.frontier_id AND t.interval_start = own_start
GROUP BY p.frontier_id, start_minute, length, own_minutes, operator_minutes, p.ao_kwh, p.ai_kwh
ORDER BY p.frontier_id, start_minute;

CREATE OR REPLACE TEMP TABLE compared AS
SELECT frontier_id, sum(own_ao_kwh) FILTER (r.operator_ao_kwh IS NOT NULL) AS own_ao_kwh, sum(operator_ao_kwh) AS operator_ao_kwh,
    sum(own_ai_kwh) FILTER (r.operator_ai_kwh IS NOT NULL) AS own_ai_kwh, sum(operator_ai_kwh) AS operator_ai_kwh,
    count(*) AS interval_count,
    count(*) FILTER (r.own_ao_kwh <> r.operator_ao_kwh OR r.own_ai_kwh <> r.operator_ai_kwh) AS differing_count,
    min(basis) AS basis
FROM reconciliation_intervals r WHERE month = $month GROUP BY frontier_id;
