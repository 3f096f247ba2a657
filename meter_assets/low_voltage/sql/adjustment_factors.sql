CREATE TEMP TABLE grid AS {{grid}};
CREATE TEMP TABLE balance AS {{balance}};
CREATE TEMP TABLE losses AS {{losses}};
CREATE TEMP TABLE telemetered AS {{telemetered}};

CREATE TEMP TABLE loss_factors AS
SELECT interval_start, 1 + mat AS vhv, (1 + at_) * (1 + at_rnt) AS hv, hv * (1 + mt) AS mv, mv * (1 + bt) AS lv
FROM (
    SELECT interval_start, max(value) FILTER (profile = 'BT') AS bt, max(value) FILTER (profile = 'MT') AS mt,
        max(value) FILTER (profile = 'AT') AS at_, max(value) FILTER (profile = 'AT/RNT') AS at_rnt,
        max(value) FILTER (profile = 'MAT') AS mat
    FROM losses WHERE wins GROUP BY interval_start HAVING count(*) = 5
);

-- Why each day cannot be settled, if it cannot.
CREATE TEMP TABLE days AS
WITH off_grid AS (
    SELECT DISTINCT timezone($timezone, interval_start)::DATE AS day
    FROM (SELECT interval_start FROM balance UNION SELECT interval_start FROM telemetered) ANTI JOIN grid USING (interval_start)
)
SELECT day, count(*) AS length, CASE
        WHEN day IN (FROM off_grid) THEN 'the system balance or telemetered energy has times that are not on a quarter-hour'
        WHEN bool_or(interval_start NOT IN (SELECT interval_start FROM balance)) THEN 'the system balance lacks quarter-hours'
        WHEN bool_or(interval_start NOT IN (SELECT interval_start FROM telemetered)) AND EXISTS ({{expects_telemetered}})
            THEN 'telemetered energy lacks quarter-hours'
        WHEN bool_or(interval_start NOT IN (SELECT interval_start FROM loss_factors))
            THEN format('the loss profile of {} is missing or incomplete', year(day))
        WHEN bool_or(interval_start NOT IN (SELECT interval_start FROM lv_profiled_energy WHERE month = $month AND kwh > 0))
            THEN format('there is no profiled energy to adjust, for want of readings or of the load profile of {}', year(day))
    END AS obstacle
FROM grid GROUP BY day;

CREATE TEMP TABLE settled AS SELECT interval_start, day FROM grid JOIN days USING (day) WHERE obstacle IS NULL;

INSERT INTO lv_supplier_loads BY NAME
WITH metered AS (
    SELECT supplier_id, interval_start, sum(kwh) AS kwh,
        sum((kwh * CASE voltage WHEN 'VHV' THEN vhv WHEN 'HV' THEN hv WHEN 'MV' THEN mv ELSE lv END)::DECIMAL(18,7)) AS with_losses
    FROM telemetered JOIN loss_factors USING (interval_start) WHERE wins GROUP BY ALL
), profiled AS (
    SELECT supplier_id, interval_start, sum(kwh) AS kwh, sum(provisional_kwh) AS provisional_kwh
    FROM lv_profiled_energy WHERE month = $month GROUP BY ALL
), suppliers AS (
    SELECT DISTINCT supplier_id, day
    FROM (SELECT supplier_id, interval_start FROM metered UNION SELECT supplier_id, interval_start FROM profiled)
    JOIN settled USING (interval_start)
)
SELECT $month AS month, supplier_id, interval_start,
    coalesce(metered.kwh, 0) AS telemetered_kwh, coalesce(with_losses, 0) AS telemetered_with_losses_kwh,
    coalesce(profiled.kwh, 0) AS profiled_kwh, coalesce(provisional_kwh, 0) AS provisional_profiled_kwh,
    coalesce(profiled.kwh * lv, 0) AS profiled_with_losses_kwh
FROM suppliers JOIN settled USING (day) JOIN loss_factors USING (interval_start)
LEFT JOIN metered USING (supplier_id, interval_start) LEFT JOIN profiled USING (supplier_id, interval_start)
ORDER BY supplier_id, interval_start;

INSERT INTO lv_energy_balance BY NAME
SELECT $month AS month, day, interval_start, inflow_kwh, special_regime_kwh, file_id, file_row, lv AS lv_loss_factor,
    telemetered_with_losses_kwh, profiled_with_losses_kwh,
    (inflow_kwh + special_regime_kwh - telemetered_with_losses_kwh) / profiled_with_losses_kwh AS factor
FROM (
    SELECT interval_start, sum(telemetered_with_losses_kwh) AS telemetered_with_losses_kwh,
        sum(profiled_with_losses_kwh) AS profiled_with_losses_kwh
    FROM lv_supplier_loads WHERE month = $month GROUP BY ALL
)
JOIN settled USING (interval_start) JOIN loss_factors USING (interval_start) JOIN (FROM balance WHERE wins) USING (interval_start)
ORDER BY interval_start;
