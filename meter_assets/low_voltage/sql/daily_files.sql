WITH clock AS (
    SELECT interval_start, printf('%.7f', factor) AS factor, timezone($timezone, interval_start) AS local_time,
        minute_of(local_time) - minute_of(interval_start) AS ahead,
        strftime(local_time, '%Y-%m-%dT%H:%M:%S') || printf('%s%02d:%02d', if(ahead < 0, '-', '+'), abs(ahead) // 60, abs(ahead) % 60) AS label,
        row_number() OVER (PARTITION BY day ORDER BY interval_start) AS period
    FROM lv_energy_balance WHERE month = $month
)
SELECT day, supplier_id, label AS interval_start, period, telemetered_with_losses_kwh::VARCHAR AS telemetered_with_losses_kwh, factor,
    adjusted_kwh::VARCHAR AS adjusted_kwh, total_kwh::VARCHAR AS total_kwh, provisional_kwh::VARCHAR AS provisional_kwh
FROM lv_supplier_energy JOIN clock USING (interval_start) WHERE month = $month ORDER BY day, supplier_id, period;
