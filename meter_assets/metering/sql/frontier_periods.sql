-- A period is a frontier's registry row, cut to the month. Its interval is the coarsest that its points share.
CREATE OR REPLACE TEMP TABLE frontier_periods AS
WITH lengths AS (
    SELECT t.file_row, list_reduce(list(DISTINCT interval_minutes::BIGINT), lambda a, b: lcm(a, b))::INTEGER AS interval_minutes
    FROM frontier_terms t JOIN measuring_points p USING (point_id)
    WHERE in_force(greatest(t.valid_from, p.valid_from), least(t.valid_to, p.valid_to), $month)
        AND coalesce(greatest(t.valid_from, p.valid_from) <= least(t.valid_to, p.valid_to), true)
    GROUP BY t.file_row
)
SELECT f.file_row AS period, f.* EXCLUDE (file_id, file_row), timezone, interval_minutes,
    minute_of(covered_from(valid_from, $month, timezone)) AS first_minute,
    minute_of(covered_until(valid_to, $month, timezone)) AS end_minute
FROM frontier_points f JOIN plants USING (plant_id) JOIN lengths ON lengths.file_row = f.file_row;

CREATE OR REPLACE TEMP TABLE period_terms AS
SELECT period, p.frontier_id, p.plant_id, configuration, point_id, interval_minutes, first_minute, end_minute
FROM frontier_periods p JOIN frontier_terms t ON t.file_row = p.period;
