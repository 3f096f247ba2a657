CREATE OR REPLACE TEMP TABLE code_windows AS
SELECT row_number() OVER ()::INTEGER AS window_id, code, p.frontier_id AS owner_id, interval_minutes AS grid_minutes,
    first_minute, end_minute
FROM frontier_periods p JOIN frontier_codes c ON c.file_row = p.period;
