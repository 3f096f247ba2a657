CREATE OR REPLACE TEMP TABLE ecp_periods AS
SELECT line_id, coalesce(timezone, $timezone) AS zone, interval_minutes, price_eur_mwh,
    nominal_voltage_kv / sqrt(3) AS nominal_kv, length_a_km / (length_a_km + length_b_km) AS share_a,
    minute_of(covered_from(valid_from, $month, zone)) AS first_minute,
    minute_of(covered_until(valid_to, $month, zone)) AS end_minute
FROM tie_lines WHERE in_force(valid_from, valid_to, $month);

CREATE OR REPLACE TEMP TABLE ecp_grid AS
SELECT *, at_minute(unnest(range(first_minute, end_minute, interval_minutes))) AS interval_start FROM ecp_periods;

CREATE OR REPLACE TEMP TABLE ecp_delivered AS {{ranked}};

-- `slot` is the line's interval that a row falls in; it has none where the line is not in force.
CREATE OR REPLACE TEMP TABLE ecp_rows AS
SELECT d.*, interval_minutes / 60 AS hours, nominal_kv,
    at_minute(minute_of(interval_start) - (minute_of(interval_start) - first_minute) % interval_minutes) AS slot,
    voltage_kv * current_a * hours / 1000 AS apparent,
    apparent NOTNULL AND angle_deg NOTNULL AS has_phasor,
    if(has_phasor, apparent * cos(radians(angle_deg)), if(reactive_mvarh NOTNULL, energy_mwh, NULL)) AS active,
    if(has_phasor, apparent * sin(radians(angle_deg)), reactive_mvarh) AS reactive
FROM ecp_delivered d LEFT JOIN ecp_periods p
    ON p.line_id = d.line_id AND minute_of(interval_start) >= first_minute AND minute_of(interval_start) < end_minute
WHERE wins;

-- Each end's intervals. Without all three phases, the energy of the whole stands for three equal ones.
CREATE OR REPLACE TEMP TABLE ecp_ends AS
WITH gathered AS (
    SELECT line_id, "end", interval_start, any_value(hours) AS hours,
        coalesce(list(phase) FILTER (phase NOTNULL AND active NOTNULL), []) AS phases,
        count(phase) AS phase_rows,
        any_value(active) FILTER (phase IS NULL AND NOT has_phasor) AS whole_active,
        coalesce(
            any_value(energy_mwh) FILTER (phase IS NULL),
            sum(coalesce(energy_mwh, active) ORDER BY phase) FILTER (phase NOTNULL)) AS metered,
        sum(active ORDER BY phase) FILTER (phase NOTNULL) AS phases_active,
        sum(sqrt(active ** 2 + reactive ** 2)) FILTER (phase NOTNULL) AS phases_apparent,
        min(active) FILTER (phase NOTNULL) AS lowest, max(active) FILTER (phase NOTNULL) AS highest,
        if(phases_active > 0, arg_min(phase, active), arg_max(phase, active)) AS odd_phase
    FROM ecp_rows WHERE slot = interval_start GROUP BY line_id, "end", interval_start
)
SELECT *, len(phases) = 3 AS by_phase, if(by_phase, phases_active, whole_active) AS active FROM gathered;
