-- Makes the view judged_reads from the temporary tables `sources` and `losers`: a row for each meter and point interval.
CREATE OR REPLACE TEMP TABLE usable_sources AS
SELECT s.file_id, s.code, s.declared_minutes, s.read_minutes, s.grid_minutes, s.point_id, s.factor, p.series,
    source_rank(s.role) AS role_rank, minute_of(s.starts_at) AS first_minute, minute_of(s.ends_at) AS end_minute,
    p.first_minute AS origin,
    ((s.max_kw::DECIMAL(38,3) * $limit_factor::DECIMAL(12,6) * s.grid_minutes * 1000000000)::HUGEINT // 60000000)::DECIMAL(15,0)
        * 0.001 AS limit_kwh,
    bool_or(s.read_minutes < s.grid_minutes) OVER (PARTITION BY s.point_id, s.role) AS summed
FROM sources s LEFT JOIN point_periods p
    ON p.point_id = s.point_id AND minute_of(s.starts_at) >= p.first_minute AND minute_of(s.starts_at) < p.end_minute
WHERE s.grid_minutes % s.read_minutes = 0;

CREATE OR REPLACE TEMP VIEW placed_reads AS
SELECT s.* EXCLUDE (file_id) REPLACE ({{factor}} AS factor), d.* EXCLUDE (meter_id, interval_minutes) REPLACE ({{reactive}}),
    minute_of(d.interval_start) AS read_minute
FROM delivered_reads d
JOIN usable_sources s ON s.file_id = d.file_id AND s.code = d.meter_id AND s.declared_minutes = coalesce(d.interval_minutes, 0)
    AND minute_of(d.interval_start) >= s.first_minute AND minute_of(d.interval_start) < s.end_minute
ANTI JOIN losers l
    ON l.file_id = d.file_id AND l.file_row = d.file_row AND l.interval_start = d.interval_start AND l.code = d.meter_id
WHERE d.interval_start >= getvariable('scan_from') AND d.interval_start < getvariable('scan_until')
    AND (minute_of(d.interval_start) - s.first_minute) % s.read_minutes = 0;

-- A sum with a part absent or negative gets every quality bit, which makes it invalid.
CREATE OR REPLACE TEMP MACRO summed_byte(energy, quality_byte, parts) AS
    if(count(energy) BETWEEN 1 AND parts - 1 OR min(energy) < 0, 255, bit_or(quality_byte));

CREATE OR REPLACE TEMP TABLE summed_reads AS
SELECT *, row_number() OVER (PARTITION BY point_id, role_rank, start_minute ORDER BY complete DESC, run_id DESC, parts) = 1 AS picked
FROM (
    SELECT point_id, series, role_rank, origin, grid_minutes, factor, limit_kwh, grid_minutes // read_minutes AS parts,
        read_minute - (read_minute - first_minute) % grid_minutes AS start_minute,
        count(ao_kwh) = parts AS complete, max(run_id) AS run_id,
        arg_min(file_id, read_minute) AS file_id, arg_min(file_row, read_minute) AS file_row,
        sum(ao_kwh)::DECIMAL(18,3) AS ao_kwh, sum(ai_kwh)::DECIMAL(18,3) AS ai_kwh,
        sum(q1_kvarh)::DECIMAL(18,3) AS q1_kvarh, sum(q2_kvarh)::DECIMAL(18,3) AS q2_kvarh,
        sum(q3_kvarh)::DECIMAL(18,3) AS q3_kvarh, sum(q4_kvarh)::DECIMAL(18,3) AS q4_kvarh,
        if(min(ai_kwh) < 0, 255, summed_byte(ao_kwh, quality, parts)) AS quality,
        summed_byte(q1_kvarh, q1_quality, parts) AS q1_quality, summed_byte(q2_kvarh, q2_quality, parts) AS q2_quality,
        summed_byte(q3_kvarh, q3_quality, parts) AS q3_quality, summed_byte(q4_kvarh, q4_quality, parts) AS q4_quality
    FROM placed_reads JOIN (SELECT file_id, run_id FROM deliveries) USING (file_id)
    WHERE summed
    GROUP BY point_id, series, role_rank, origin, grid_minutes, factor, limit_kwh, parts, start_minute
);

CREATE OR REPLACE TEMP MACRO judge_reads(direct_reads) AS TABLE
WITH referred AS NOT MATERIALIZED (
    SELECT point_id, series, role_rank, origin, grid_minutes, limit_kwh, start_minute, file_id, file_row,
        quality, q1_quality, q2_quality, q3_quality, q4_quality,
        scaled(ao_kwh, factor) AS ao_kwh, scaled(ai_kwh, factor) AS ai_kwh,
        scaled(q1_kvarh, factor) AS q1_kvarh, scaled(q2_kvarh, factor) AS q2_kvarh,
        scaled(q3_kvarh, factor) AS q3_kvarh, scaled(q4_kvarh, factor) AS q4_kvarh
    FROM (
        SELECT *, read_minute AS start_minute FROM query_table(direct_reads) WHERE NOT summed
        {{summed}}
    )
), active AS NOT MATERIALIZED (
    SELECT *, CASE
        WHEN ao_kwh IS NULL OR ai_kwh < 0 OR ai_kwh > limit_kwh THEN 2::TINYINT ELSE judge(ao_kwh, quality, limit_kwh)
    END AS verdict
    FROM referred
)
SELECT *, (start_minute - origin) // grid_minutes AS slot,
    judge_reactive(q1_kvarh, q1_quality, limit_kwh, verdict) AS q1_verdict,
    judge_reactive(q2_kvarh, q2_quality, limit_kwh, verdict) AS q2_verdict,
    judge_reactive(q3_kvarh, q3_quality, limit_kwh, verdict) AS q3_verdict,
    judge_reactive(q4_kvarh, q4_quality, limit_kwh, verdict) AS q4_verdict
FROM active;

CREATE OR REPLACE TEMP VIEW judged_reads AS FROM judge_reads('placed_reads');
