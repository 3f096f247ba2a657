-- A single point at its frontier's own interval needs no grouping.
CREATE OR REPLACE TEMP TABLE summed_terms AS
SELECT *, configuration = 'principal' AND point_id IN (
    SELECT point_id FROM point_months WHERE month = $month GROUP BY point_id HAVING min(interval_minutes) = max(interval_minutes)
) AS as_it_is
FROM period_terms WHERE configuration <> 'formula';

INSERT INTO frontier_totals BY NAME
SELECT month, frontier_id, interval_start, interval_minutes, ao_kwh, ai_kwh, q1_kvarh, q2_kvarh, q3_kvarh, q4_kvarh, source
FROM net_values JOIN summed_terms USING (point_id)
WHERE month = $month AND as_it_is AND minute_of(interval_start) >= first_minute AND minute_of(interval_start) < end_minute;

CREATE OR REPLACE TEMP TABLE gross_energy AS
SELECT frontier_id, sum(ao_kwh) AS gross_ao_kwh
FROM validated_measures JOIN summed_terms USING (point_id)
WHERE month = $month AND minute_of(interval_start) >= first_minute AND minute_of(interval_start) < end_minute
GROUP BY frontier_id;
