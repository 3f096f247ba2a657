CREATE OR REPLACE TEMP MACRO source_rank(source_name) AS CASE source_name
    WHEN 'principal' THEN 2 WHEN 'manual' THEN 1 WHEN 'redundant' THEN 3 WHEN 'check' THEN 4
    WHEN 'scada' THEN 5 WHEN 'interpolated' THEN 6 WHEN 'missing' THEN 7
END::TINYINT;
CREATE OR REPLACE TEMP MACRO source_of(source_number) AS CASE source_number
    WHEN 2 THEN 'principal' WHEN 1 THEN 'manual' WHEN 3 THEN 'redundant' WHEN 4 THEN 'check'
    WHEN 5 THEN 'scada' WHEN 6 THEN 'interpolated' WHEN 7 THEN 'missing'
END;

-- 0 clean, 1 suspect, 2 invalid.
CREATE OR REPLACE TEMP MACRO judge(energy, quality_byte, limit_kwh) AS CASE
    WHEN quality_byte & getvariable('invalid_bits') <> 0 OR energy < 0 OR energy > limit_kwh THEN 2
    WHEN quality_byte & getvariable('suspect_bits') <> 0 THEN 1
    ELSE 0
END::TINYINT;

-- Without a byte of its own, a reactive value is no better than the active pair it came with.
CREATE OR REPLACE TEMP MACRO judge_reactive(energy, own_byte, limit_kwh, active_verdict) AS CASE
    WHEN energy IS NULL THEN 0::TINYINT
    WHEN own_byte IS NULL THEN greatest(judge(energy, 0, limit_kwh), active_verdict)
    ELSE judge(energy, own_byte, limit_kwh)
END;
