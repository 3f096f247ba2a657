-- Worst first. A day is [day, kWh], and with a flaw [day, kWh, intervals, substituted, missing].
WITH days AS (
    SELECT place, sum(missing)::INTEGER AS missing, '[' || string_agg('[' || day || ',' || round(kwh)
        || if(not_principal = 0, ']', ',' || intervals || ',' || (not_principal - missing) || ',' || missing || ']'), ',') || ']' AS days
    FROM close_days GROUP BY place
)
SELECT frontier_id AS id, f.plant_id AS plant, name, zone, coalesce(status = 'held', false) AS held, interval_count AS intervals,
    substituted_count - missing AS substituted, missing, round(ao_kwh)::BIGINT AS kwh,
    coalesce(differing_count, 0) AS differing, days
FROM close_frontiers f JOIN days USING (place)
LEFT JOIN (FROM monthly_invoices WHERE month = $month) USING (frontier_id)
LEFT JOIN (SELECT frontier_id, differing_count FROM reconciliation WHERE month = $month) USING (frontier_id)
ORDER BY held DESC, missing / intervals DESC, substituted / intervals DESC, differing DESC, frontier_id;
