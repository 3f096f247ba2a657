SELECT plant_id AS subject_id, plant_id, 'too_many_invalid' AS rule, 'hold' AS severity,
    format('{} point-intervals lack a clean principal read, and {} are allowed', sum(lacking_principal_count), $max_invalid) AS message
FROM point_months WHERE month = $month GROUP BY plant_id HAVING sum(lacking_principal_count) > $max_invalid;

WITH whole_blocks AS (
    SELECT point_id, plant_id, role_rank, sum(principal_kwh) AS principal_kwh, sum(other_kwh) AS other_kwh
    FROM paired_blocks JOIN point_periods USING (series) GROUP BY ALL
), one_sided AS (
    SELECT point_id, s.role_rank, sum(ao_kwh) FILTER (r.role_rank = 2) AS principal_kwh,
        sum(ao_kwh) FILTER (r.role_rank = s.role_rank) AS other_kwh
    FROM one_sided_slots s JOIN looked_up r USING (point_id, start_minute) WHERE verdict = 0 GROUP BY ALL
), compared AS (
    SELECT point_id, plant_id, role_rank, w.principal_kwh - coalesce(o.principal_kwh, 0) AS principal_kwh,
        w.other_kwh - coalesce(o.other_kwh, 0) AS other_kwh,
        if(role_rank = 3, $redundant_pct::DECIMAL(12,6), $check_pct::DECIMAL(12,6)) AS tolerance_pct
    FROM whole_blocks w LEFT JOIN one_sided o USING (point_id, role_rank)
)
SELECT point_id AS subject_id, plant_id, if(role_rank = 3, 'meter_deviation', 'check_meter_deviation') AS rule,
    if(role_rank = 3, 'hold', 'warning') AS severity,
    format('Where both are clean, the {} meter exports {} kWh and the principal {} kWh: more than {} % apart',
        source_of(role_rank), other_kwh::VARCHAR, principal_kwh::VARCHAR, tolerance_pct::DOUBLE) AS message
FROM compared WHERE abs(other_kwh - principal_kwh) * 100 > tolerance_pct * principal_kwh;

WITH marked AS (
    SELECT point_id, plant_id, timezone, start_minute, interval_minutes,
        unnest([if(source = 'missing', 'missing_measures', NULL), if(is_suspect, 'suspect_reads', NULL),
                if(reactive_source = 'missing', 'missing_reactive', NULL)]) AS rule
    FROM substituted JOIN point_periods USING (point_id) WHERE start_minute >= first_minute AND start_minute < end_minute
)
SELECT point_id AS subject_id, plant_id, rule, if(rule = 'missing_measures', 'hold', 'warning') AS severity,
    at_minute(min(start_minute)) AS first_interval, at_minute(max(start_minute)) AS last_interval,
    format('{} from {} to {} {}', counted(count(*), 'interval'), local_text(first_interval, timezone),
        local_text(at_minute(max(start_minute + interval_minutes)), timezone), CASE rule
            WHEN 'missing_measures' THEN 'had no value, so zero was taken'
            WHEN 'suspect_reads' THEN 'had to take a suspect read, for want of a clean one'
            ELSE 'lacked a reactive value, so zero was taken'
        END) AS message
FROM marked WHERE rule IS NOT NULL GROUP BY point_id, plant_id, timezone, rule;

SELECT point_id AS subject_id, plant_id, 'auxiliary_export' AS rule, 'warning' AS severity,
    min(interval_start) AS first_interval, max(interval_start) AS last_interval,
    format('An auxiliary-services point only consumes, but this one exports {} kWh in {}', sum(ao_kwh)::VARCHAR, counted(count(*), 'interval')) AS message
FROM validated_measures JOIN point_periods USING (point_id)
WHERE month = $month AND purpose = 'auxiliary' AND ao_kwh > 0
    AND minute_of(interval_start) >= first_minute AND minute_of(interval_start) < end_minute
GROUP BY point_id, plant_id;

WITH flat_points AS (
    -- Any long enough run covers a whole stretch of half its length, so only these points need sorting.
    SELECT DISTINCT point_id, plant_id, timezone FROM (
        SELECT point_id FROM validated_measures WHERE month = $month AND ao_kwh > 0
        GROUP BY point_id, minute_of(interval_start) // ($frozen_hours // 2 * 60)
        HAVING min(ao_kwh) = max(ao_kwh) AND count(*) >= $frozen_hours // 2
    ) JOIN point_periods USING (point_id)
), numbered AS (
    SELECT point_id, plant_id, timezone, interval_start, ao_kwh,
        row_number() OVER (PARTITION BY point_id ORDER BY interval_start)
            - row_number() OVER (PARTITION BY point_id, ao_kwh ORDER BY interval_start) AS run
    FROM validated_measures JOIN flat_points USING (point_id) WHERE month = $month
), runs AS (
    SELECT point_id, plant_id, timezone, ao_kwh, min(interval_start) AS first_at, max(interval_start) AS last_at, count(*) AS length
    FROM numbered WHERE ao_kwh > 0 GROUP BY point_id, plant_id, timezone, ao_kwh, run
    HAVING length > 1 AND (minute_of(last_at) - minute_of(first_at)) * length >= $frozen_hours * 60 * (length - 1)
)
SELECT point_id AS subject_id, plant_id, 'frozen_values' AS rule, 'warning' AS severity,
    min(first_at) AS first_interval, max(last_at) AS last_interval,
    format('The export stays at {} kWh for {} intervals from {}; {} in all', arg_min(ao_kwh, first_at)::VARCHAR,
        arg_min(length, first_at), local_text(min(first_at), timezone), counted(count(*), 'such run')) AS message
FROM runs GROUP BY point_id, plant_id, timezone;
