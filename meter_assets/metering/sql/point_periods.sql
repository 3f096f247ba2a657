-- A series is a point's registry row, cut to the month.
CREATE OR REPLACE TEMP TABLE point_periods AS
SELECT row_number() OVER ()::INTEGER AS series, point_id, plant_id, timezone, interval_minutes, purpose,
    minute_of(covered_from(valid_from, $month, timezone)) AS first_minute,
    minute_of(covered_until(valid_to, $month, timezone)) AS end_minute,
    (end_minute - first_minute) // interval_minutes AS slots
FROM measuring_points JOIN plants USING (plant_id) WHERE in_force(valid_from, valid_to, $month);
