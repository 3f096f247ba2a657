CREATE OR REPLACE TEMP TABLE intake_walls AS
SELECT file_id, zone, text, day, clock_us, offset_minutes,
    coalesce(cause, if(clock_us IS NULL, 'is not a time of day', NULL)) AS cause,
    epoch_us(day::TIMESTAMP) + clock_us AS wall_us
FROM intake_texts JOIN intake_spellings USING (text) JOIN intake_days USING (file_id, day_text);

-- `early` and `late` differ in autumn's repeated hour, and are NULL in spring's missing one.
CREATE OR REPLACE TEMP TABLE intake_stamps AS
SELECT w.*, offset_minutes IS NULL AS is_local, c.closing_us,
    coalesce(wall_us - offset_minutes * 60000000::BIGINT, c.early_us) AS early_us,
    coalesce(wall_us - offset_minutes * 60000000::BIGINT, c.late_us) AS late_us
FROM intake_walls w LEFT JOIN ({{clocks}}) c USING (zone, wall_us);
