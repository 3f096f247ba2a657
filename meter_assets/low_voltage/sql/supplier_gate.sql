WITH suppliers AS (
    SELECT interval_start, sum(total_kwh) AS total_kwh,
        max(abs(coalesce(total_kwh, 0) - coalesce(l.telemetered_with_losses_kwh + l.profiled_with_losses_kwh * factor, 0))) AS off_formula_kwh
    FROM (FROM lv_supplier_energy WHERE month = $month)
    FULL JOIN (FROM lv_supplier_loads WHERE month = $month) l USING (supplier_id, interval_start)
    LEFT JOIN (SELECT interval_start, factor FROM lv_energy_balance WHERE month = $month) USING (interval_start)
    GROUP BY interval_start
)
SELECT strftime(interval_start, '%Y-%m-%dT%H:%MZ') AS quarter_hour, off_formula_kwh,
    total_kwh - inflow_kwh - special_regime_kwh AS unaccounted_kwh
FROM (FROM lv_energy_balance WHERE month = $month) FULL JOIN suppliers USING (interval_start) ORDER BY interval_start;
