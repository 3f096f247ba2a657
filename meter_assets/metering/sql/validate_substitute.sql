CREATE OR REPLACE TEMP TABLE chosen AS
WITH offers AS (
    SELECT point_id, start_minute, grid_minutes, role_rank, file_id, file_row,
        unnest(['ao', 'ai', 'q1', 'q2', 'q3', 'q4']) AS magnitude,
        unnest([ao_kwh, ai_kwh, q1_kvarh, q2_kvarh, q3_kvarh, q4_kvarh]) AS energy,
        unnest([verdict, verdict, q1_verdict, q2_verdict, q3_verdict, q4_verdict]) AS offer_verdict
    FROM looked_up
    UNION ALL
    SELECT point_id, minute_of(interval_start), NULL, 1, file_id, file_row, unnest(['ao', 'ai', 'q1', 'q2', 'q3', 'q4']),
        unnest([ao_kwh, ai_kwh, q1_kvarh, q2_kvarh, q3_kvarh, q4_kvarh]), 0
    FROM manual_entries
    WHERE interval_start >= ($month::DATE - 2)::TIMESTAMPTZ AND interval_start < (next_month($month) + 2)::TIMESTAMPTZ
)
FROM offers
WHERE energy IS NOT NULL AND (offer_verdict = 0 OR (offer_verdict = 1 AND role_rank < 5))
-- Manual, the clean meters, the suspect meters, and only then telemetry.
QUALIFY row_number() OVER (PARTITION BY point_id, start_minute, magnitude ORDER BY role_rank = 5, offer_verdict, role_rank) = 1;

CREATE OR REPLACE TEMP TABLE gaps AS
WITH unfilled AS (
    FROM (FROM exceptions JOIN metered USING (point_id)) ANTI JOIN chosen USING (point_id, start_minute, magnitude)
)
SELECT g.*, earlier.start_minute AS before_minute, later.start_minute AS after_minute,
    after_minute - before_minute <= ($max_gap + 1) * g.interval_minutes
        AND coalesce(earlier.grid_minutes = g.interval_minutes, true)
        AND coalesce(later.grid_minutes = g.interval_minutes, true) AS bridged,
    if(bridged, round_div(
        (earlier.energy * 1000)::HUGEINT * (after_minute - g.start_minute)
            + (later.energy * 1000)::HUGEINT * (g.start_minute - before_minute),
        after_minute - before_minute
    )::DECIMAL(15,0) * 0.001, 0) AS energy
FROM unfilled g
ASOF LEFT JOIN chosen earlier
    ON earlier.point_id = g.point_id AND earlier.magnitude = g.magnitude AND earlier.start_minute < g.start_minute
ASOF LEFT JOIN chosen later
    ON later.point_id = g.point_id AND later.magnitude = g.magnitude AND later.start_minute > g.start_minute;

CREATE OR REPLACE TEMP TABLE substituted AS
SELECT point_id, start_minute,
    max(energy) FILTER (magnitude = 'ao') AS ao_kwh, max(energy) FILTER (magnitude = 'ai') AS ai_kwh,
    max(energy) FILTER (magnitude = 'q1') AS q1_kvarh, max(energy) FILTER (magnitude = 'q2') AS q2_kvarh,
    max(energy) FILTER (magnitude = 'q3') AS q3_kvarh, max(energy) FILTER (magnitude = 'q4') AS q4_kvarh,
    source_of(max(role_rank) FILTER (magnitude = 'ao')) AS source,
    nullif(source_of(max(role_rank) FILTER (magnitude LIKE 'q_')), source) AS reactive_source,
    bool_or(offer_verdict = 1) AS is_suspect,
    max(file_id) FILTER (magnitude = 'ao') AS file_id, max(file_row) FILTER (magnitude = 'ao') AS file_row
FROM (
    FROM chosen SEMI JOIN exceptions USING (point_id, start_minute)
    UNION ALL BY NAME
    SELECT point_id, start_minute, magnitude, energy, if(bridged, 6, 7) AS role_rank, 0 AS offer_verdict FROM gaps
)
GROUP BY point_id, start_minute;

INSERT INTO validated_measures BY NAME
SELECT $month AS month, at_minute(start_minute) AS interval_start, * EXCLUDE (start_minute)
FROM substituted ORDER BY point_id, start_minute;

INSERT INTO unused_reads BY NAME
SELECT $month AS month, point_id, at_minute(start_minute) AS interval_start, r.ao_kwh, r.file_id, r.file_row,
    CASE WHEN source = 'manual' THEN 'replaced by a manual entry' WHEN verdict = 1 THEN 'suspect' ELSE 'invalid' END AS reason
FROM looked_up r JOIN substituted USING (point_id, start_minute) WHERE role_rank = 2 AND source <> 'principal';

INSERT INTO point_months BY NAME
WITH edges AS (
    -- Only a gap that is short within the month can be closed by a neighbouring month's read.
    SELECT point_id,
        min(start_minute - $max_gap * interval_minutes)
            FILTER (is_first AND after_minute - start_minute <= $max_gap * interval_minutes) AS back_to,
        max(start_minute + ($max_gap + 1) * interval_minutes)
            FILTER (is_last AND start_minute - before_minute <= $max_gap * interval_minutes) AS ahead_to
    FROM gaps GROUP BY point_id
), clean AS (
    SELECT series, sum(bit_count(clean)) AS clean_slots FROM blocks WHERE role_rank = 2 GROUP BY series
)
SELECT $month AS month, point_id, plant_id, at_minute(first_minute) AS starts_at, at_minute(end_minute) AS ends_at,
    interval_minutes, slots AS interval_count, slots - coalesce(clean_slots, 0) AS lacking_principal_count,
    at_minute(if(back_to < first_minute, back_to, NULL)) AS depends_from,
    at_minute(if(ahead_to > end_minute, ahead_to, NULL)) AS depends_until
FROM point_periods LEFT JOIN clean USING (series) LEFT JOIN edges USING (point_id);
