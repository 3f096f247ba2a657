CREATE OR REPLACE TEMP VIEW winning_rows AS
SELECT owner_id, read_minutes, first_minute + elapsed // 60 * 60 AS hour_minute, r.* EXCLUDE (interval_minutes)
FROM windowed_rows r JOIN sources USING (window_id, file_id, declared_minutes)
ANTI JOIN losers l ON l.file_id = r.file_id AND l.file_row = r.file_row AND l.interval_start = r.interval_start AND l.code = r.frontier_id
WHERE elapsed % read_minutes = 0;

-- Where an hour was published both whole and in parts, the best file's length stands for that hour.
CREATE OR REPLACE TEMP TABLE hour_lengths AS
SELECT owner_id, hour_minute, read_minutes AS length FROM ({{ranked_hours}}) WHERE wins;

INSERT INTO operator_measures BY NAME
SELECT $month AS month, owner_id AS frontier_id, at_minute(minute_of(interval_start)) AS interval_start,
    read_minutes AS interval_minutes, ao_kwh, ai_kwh, q1_kvarh, q2_kvarh, q3_kvarh, q4_kvarh, file_id, file_row
FROM winning_rows LEFT JOIN hour_lengths USING (owner_id, hour_minute) WHERE coalesce(length = read_minutes, true);
