WITH billed AS (
    SELECT frontier_id, sum(ao_kwh) AS ao_kwh, sum(interval_minutes) AS minutes FROM billed_energy WHERE month = $month GROUP BY frontier_id
), own AS (
    SELECT frontier_id, sum(ao_kwh) AS ao_kwh, sum(interval_minutes) AS minutes FROM frontier_totals WHERE month = $month GROUP BY frontier_id
)
SELECT frontier_id,
    billed.ao_kwh - own.ao_kwh - if(basis = 'operator', operator_ao_kwh - own_ao_kwh, 0) AS unaccounted_kwh,
    greatest(own.minutes - billed.minutes, 0) AS minutes_unbilled
FROM own LEFT JOIN billed USING (frontier_id) LEFT JOIN (FROM reconciliation WHERE month = $month) USING (frontier_id);
