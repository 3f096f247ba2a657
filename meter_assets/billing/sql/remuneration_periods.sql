WITH periods AS (
    SELECT r.*, plant_id, least(valid_to, last_day($month)) - greatest(valid_from, $month) + 1 AS days,
        covered_from(valid_from, $month, timezone) AS starts_at, covered_until(valid_to, $month, timezone) AS ends_at
    FROM specific_remuneration r JOIN frontier_months USING (frontier_id) JOIN plants USING (plant_id)
    WHERE month = $month AND in_force(valid_from, valid_to, $month)
), energy AS (
    SELECT file_row, sum(ao_kwh) AS energy_kwh FROM billed_energy JOIN periods USING (frontier_id)
    WHERE month = $month AND interval_start >= starts_at AND interval_start < ends_at GROUP BY file_row
)
SELECT periods.* EXCLUDE (starts_at, ends_at), coalesce(energy_kwh, 0) AS energy_kwh
FROM periods LEFT JOIN energy USING (file_row) ORDER BY frontier_id, starts_at;
