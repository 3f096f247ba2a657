WITH loads AS (
    SELECT interval_start, sum(telemetered_with_losses_kwh) AS telemetered, sum(profiled_with_losses_kwh) AS profiled
    FROM lv_supplier_loads WHERE month = $month GROUP BY ALL
)
SELECT day::VARCHAR AS day,
    -- A day has 23, 24 or 25 hours without a hole.
    (count(*) NOT IN (92, 96, 100) OR minute_of(max(interval_start)) - minute_of(min(interval_start)) <> 15 * (count(*) - 1))::INTEGER AS broken,
    max(coalesce(abs(telemetered + profiled * factor - (inflow_kwh + special_regime_kwh)), 'infinity')) AS gap_kwh
FROM (FROM lv_energy_balance WHERE month = $month) FULL JOIN loads USING (interval_start) GROUP BY day;
