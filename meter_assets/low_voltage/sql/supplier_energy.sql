-- Whole Wh are shared by largest remainder, so the suppliers add up exactly and each is within 1 Wh of the formula.
INSERT INTO lv_supplier_energy BY NAME
WITH weighed AS (
    SELECT l.*, day, nanos(inflow_kwh + special_regime_kwh - b.telemetered_with_losses_kwh) // 1000000 AS left_wh,
        abs(left_wh) * nanos(l.profiled_with_losses_kwh) AS dividend, nanos(b.profiled_with_losses_kwh) AS divisor
    FROM lv_supplier_loads l JOIN lv_energy_balance b USING (month, interval_start) WHERE month = $month
), shared AS (
    SELECT *, sign(left_wh) * (dividend // divisor + (
        row_number() OVER (PARTITION BY interval_start ORDER BY dividend % divisor DESC, supplier_id)
            <= abs(left_wh) - sum(dividend // divisor) OVER (PARTITION BY interval_start)
    )::INTEGER) AS adjusted_wh
    FROM weighed
)
SELECT month, day, supplier_id, interval_start, telemetered_with_losses_kwh,
    adjusted_wh::DECIMAL(18,0) * 0.001 AS adjusted_kwh, telemetered_with_losses_kwh + adjusted_kwh AS total_kwh,
    if(profiled_kwh > 0, round_div(adjusted_wh * nanos(provisional_profiled_kwh), nanos(profiled_kwh)), 0)::DECIMAL(18,0) * 0.001 AS provisional_kwh
FROM shared ORDER BY supplier_id, interval_start;
