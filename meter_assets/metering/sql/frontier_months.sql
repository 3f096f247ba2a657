INSERT INTO frontier_months BY NAME
SELECT * FROM (
    SELECT month, frontier_id, count(*) AS interval_count, list_sort(list(DISTINCT interval_minutes)) AS interval_lengths,
        count_if(source <> 'principal') AS substituted_count, sum(COLUMNS('_kwh$|_kvarh$'))
    FROM frontier_totals WHERE month = $month GROUP BY month, frontier_id
)
JOIN (SELECT frontier_id, arg_max(plant_id, first_minute) AS plant_id FROM frontier_periods GROUP BY frontier_id) USING (frontier_id)
JOIN (SELECT frontier_id, sum(gross_ao_kwh) AS gross_ao_kwh FROM gross_energy GROUP BY frontier_id) USING (frontier_id);
