-- Nearly every interval has a clean principal read. Those stream straight through; bit masks of 60 intervals find
-- the rest without joining meter to meter.
CREATE OR REPLACE TEMP TABLE manual_slots AS
SELECT series, (minute_of(interval_start) - first_minute) // interval_minutes AS slot
FROM manual_entries JOIN point_periods USING (point_id)
WHERE minute_of(interval_start) >= first_minute AND minute_of(interval_start) < end_minute;

INSERT INTO validated_measures BY NAME
SELECT $month AS month, point_id, at_minute(start_minute) AS interval_start,
    ao_kwh, ai_kwh, q1_kvarh, q2_kvarh, q3_kvarh, q4_kvarh, 'principal' AS source, false AS is_suspect, file_id, file_row
FROM judged_reads ANTI JOIN manual_slots USING (series, slot)
WHERE role_rank = 2 AND verdict + q1_verdict + q2_verdict + q3_verdict + q4_verdict = 0;

CREATE OR REPLACE TEMP TABLE blocks AS
SELECT series, role_rank, slot // 60 AS block, sum(ao_kwh) AS clean_ao_kwh, bit_or(1::BIGINT << (slot % 60)) AS clean,
    bit_or(if(q1_verdict + q2_verdict + q3_verdict + q4_verdict = 0, 1::BIGINT << (slot % 60), 0)) AS wholly_clean
FROM judged_reads WHERE verdict = 0 AND role_rank <= 4 GROUP BY series, role_rank, block;

CREATE OR REPLACE TEMP MACRO slots_in(block_number, mask) AS
    list_transform(list_filter(range(60), lambda place: (mask >> place) & 1 = 1), lambda place: block_number * 60 + place);

CREATE OR REPLACE TEMP TABLE exceptions AS
WITH lacking AS (
    SELECT series, block, xor((1::BIGINT << least(60, slots - block * 60)) - 1, coalesce(wholly_clean, 0)) AS mask
    FROM (SELECT series, slots, unnest(range((slots + 59) // 60)) AS block FROM point_periods)
    LEFT JOIN (FROM blocks WHERE role_rank = 2) USING (series, block)
    WHERE mask <> 0
)
SELECT point_id, first_minute + slot * interval_minutes AS start_minute, interval_minutes, slot = 0 AS is_first,
    slot = slots - 1 AS is_last
FROM (SELECT series, unnest(slots_in(block, mask)) AS slot FROM lacking UNION FROM manual_slots)
JOIN point_periods USING (series);

-- Blocks in which the principal and another meter both have clean reads, and the intervals where only one has.
CREATE OR REPLACE TEMP TABLE paired_blocks AS
SELECT series, block, other.role_rank, principal.clean_ao_kwh AS principal_kwh, other.clean_ao_kwh AS other_kwh,
    xor(principal.clean, other.clean) AS one_sided
FROM blocks principal JOIN blocks other USING (series, block) WHERE principal.role_rank = 2 AND other.role_rank > 2;

CREATE OR REPLACE TEMP TABLE one_sided_slots AS
SELECT point_id, role_rank, first_minute + unnest(slots_in(block, one_sided)) * interval_minutes AS start_minute
FROM paired_blocks JOIN point_periods USING (series) WHERE one_sided <> 0;

-- With their neighbours, between which a gap is interpolated.
CREATE OR REPLACE TEMP TABLE wanted AS
SELECT point_id, start_minute + unnest([-1, 0, 1]) * interval_minutes AS start_minute FROM exceptions
UNION SELECT point_id, start_minute FROM one_sided_slots;

CREATE OR REPLACE TEMP TABLE wanted_reads AS
FROM placed_reads r SEMI JOIN wanted w ON w.start_minute = r.read_minute AND w.point_id = r.point_id WHERE NOT summed;
CREATE OR REPLACE TEMP TABLE looked_up AS FROM judge_reads('wanted_reads') SEMI JOIN wanted USING (point_id, start_minute);

CREATE OR REPLACE TEMP TABLE metered AS
SELECT point_id, unnest(list_filter([
    'ao', if(coalesce(sum(ai_rows) > 0, true), 'ai', NULL), if(sum(q1_rows) > 0, 'q1', NULL), if(sum(q2_rows) > 0, 'q2', NULL),
    if(sum(q3_rows) > 0, 'q3', NULL), if(sum(q4_rows) > 0, 'q4', NULL)
], lambda name: name IS NOT NULL)) AS magnitude
FROM (SELECT DISTINCT point_id FROM exceptions) LEFT JOIN sources USING (point_id) GROUP BY point_id;

INSERT INTO unused_reads BY NAME
SELECT $month AS month, point_id, at_minute(start_minute) AS interval_start, scaled(ao_kwh, factor) AS ao_kwh,
    'delivered at another interval too' AS reason, file_id, file_row
FROM summed_reads WHERE role_rank = 2 AND NOT picked;

CREATE OR REPLACE TEMP TABLE points_open_at_start AS SELECT DISTINCT point_id FROM exceptions WHERE is_first;
CREATE OR REPLACE TEMP TABLE points_open_at_end AS SELECT DISTINCT point_id FROM exceptions WHERE is_last;
