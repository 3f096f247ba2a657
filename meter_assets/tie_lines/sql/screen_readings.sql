-- What is wrong with each interval. One that is `left_out` counts at neither end, so that the losses stay true.
CREATE OR REPLACE TEMP TABLE ecp_problems (
    line_id VARCHAR, interval_start TIMESTAMPTZ, rule VARCHAR, problem VARCHAR, example VARCHAR, left_out BOOLEAN);

INSERT INTO ecp_problems
SELECT line_id, interval_start, 'tie_line_missing_end', format('End {} has no readings', "end"), NULL, true
FROM (FROM ecp_grid, (VALUES ('A'), ('B')) ends("end")) ANTI JOIN ecp_ends USING (line_id, "end", interval_start)
UNION ALL
SELECT line_id, interval_start, 'tie_line_missing_phase',
    format('End {} lacks voltage, current and angle, or active and reactive energy, for phase {}',
        "end", array_to_string(list_filter([1, 2, 3], lambda one: NOT list_contains(phases, one)), ' and ')),
    NULL, active IS NULL
FROM ecp_ends WHERE NOT by_phase AND (active IS NULL OR phase_rows > 0)
UNION ALL
SELECT line_id, slot, 'tie_line_unplaced_rows',
    format('End {} has readings that do not start on the line''s {}-minute intervals', "end", round(hours * 60)::INTEGER),
    format('{}, row {}', path, file_row), true
FROM ecp_rows JOIN (SELECT file_id, path FROM deliveries) USING (file_id) WHERE slot <> interval_start
UNION ALL
SELECT line_id, interval_start, 'tie_line_implausible_unit', format('End {} has {}', "end", fault[1]),
    format('{:g} in {}, row {}', fault[2], path, file_row), true
FROM (
    SELECT *, CASE
        WHEN voltage_kv > $highest_voltage_kv THEN ('a voltage too high for kV, as if in volts', voltage_kv)
        WHEN current_a > $highest_current_a THEN ('a current too high for amperes', current_a)
        WHEN greatest(abs(energy_mwh), abs(reactive_mvarh)) / hours / if(phase IS NULL, 3, 1)
                > $highest_voltage_kv * $highest_current_a / 1000
            THEN ('an energy too high for MWh, as if in kWh', greatest(abs(energy_mwh), abs(reactive_mvarh)))
        WHEN voltage_kv > nominal_kv * (1 + $voltage_tolerance)
            THEN ('a voltage far above the nominal voltage to earth, as if between phases', voltage_kv)
        WHEN voltage_kv < nominal_kv * (1 - $voltage_tolerance) AND 3 * nominal_kv * current_a / 1000 > $idle_mw
            THEN ('current but a voltage far below the nominal voltage to earth', voltage_kv)
    END AS fault
    FROM ecp_rows WHERE slot = interval_start
) JOIN (SELECT file_id, path FROM deliveries) USING (file_id) WHERE fault NOTNULL;

-- Each later test looks only at what the earlier ones have passed, so that one fault gives one finding.
CREATE OR REPLACE TEMP VIEW ecp_sound_ends AS
FROM ecp_ends ANTI JOIN (FROM ecp_problems WHERE left_out) USING (line_id, interval_start);

INSERT INTO ecp_problems
SELECT line_id, interval_start, fault[1], fault[2], fault[3], true FROM (
    SELECT *, CASE
        -- At a low power factor, unbalance alone can give the phases different signs.
        WHEN least(-lowest, highest) > greatest($idle_mw * hours / 3, $agreement_tolerance * phases_apparent / 3)
            THEN ('tie_line_reversed_sign', format('At end {}, phase {} flows against the other two', "end", odd_phase),
                format('{:.3f} and {:.3f} MWh', lowest, highest))
        WHEN abs(metered - active) > greatest($idle_mw * hours, $agreement_tolerance * phases_apparent)
            THEN (if(metered * active < 0, 'tie_line_reversed_sign', 'tie_line_readings_disagree'),
                format('At end {}, the meter''s energy {} voltage, current and angle',
                    "end", if(metered * active < 0, 'has the opposite sign to', 'is far from that of')),
                format('{:.3f} against {:.3f} MWh', metered, active))
    END AS fault
    FROM ecp_sound_ends WHERE by_phase
) WHERE fault NOTNULL;

INSERT INTO ecp_problems
SELECT line_id, interval_start,
    if(a.active * b.active < 0, 'tie_line_reversed_sign', 'tie_line_readings_disagree'),
    if(a.active * b.active < 0,
        'The ends show opposite flows, though current must count from A to B at both',
        'The ends differ by more than losses can explain'),
    format('{:.3f} MWh at A and {:.3f} at B', a.active, b.active), true
FROM (FROM ecp_sound_ends WHERE "end" = 'A') a JOIN (FROM ecp_sound_ends WHERE "end" = 'B') b USING (line_id, interval_start)
WHERE abs(a.active - b.active) > greatest($idle_mw * a.hours, $agreement_tolerance * greatest(abs(a.active), abs(b.active)));
