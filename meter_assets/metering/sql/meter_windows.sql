-- Under which codes the meters of {{points}} deliver from $first_day until before $end_day.
CREATE OR REPLACE TEMP TABLE code_windows AS
SELECT row_number() OVER ()::INTEGER AS window_id, code, meter_id AS owner_id, point_id, role, factor, max_kw,
    interval_minutes AS grid_minutes,
    minute_of(local_midnight(greatest(valid_from, $first_day), timezone)) AS first_minute,
    minute_of(local_midnight(least(valid_to + 1, $end_day), timezone)) AS end_minute
FROM meter_periods SEMI JOIN {{points}} USING (point_id)
WHERE coalesce(valid_from < $end_day, true) AND coalesce(valid_to >= $first_day, true);
