-- A shape is a class's profile, kept to the quarter-hours of one register if the meter has several.

-- No reading can use a year beyond the profiles delivered, so a mistyped date does not stretch the grid.
CREATE TEMP TABLE reach AS
SELECT least($month, greatest((SELECT min(start_date) FROM reading_groups), min(first_at)::DATE - 1)) AS first_day,
    greatest(last_day($month), least((SELECT max(end_date) FROM reading_groups), coalesce(max(last_at)::DATE + 1, $month))) AS last_day
FROM delivery_spans WHERE kind = 'load_profiles';

CREATE TEMP TABLE grid AS {{grid}};

CREATE TEMP TABLE ranked_profiles AS {{ranked_profiles}};

CREATE TEMP TABLE profile_values AS
WITH delivered AS (SELECT profile, interval_start, day, value FROM ranked_profiles JOIN grid USING (interval_start) WHERE wins)
FROM delivered
UNION ALL
SELECT * REPLACE ('SLV' AS profile) FROM delivered
WHERE profile = 'A' AND day NOT IN (SELECT day FROM delivered WHERE profile = 'SLV');

CREATE TEMP TABLE tariff_grid AS
WITH clocked AS (
    SELECT *, printf('%02d:%02d', minute // 60, minute % 60) AS clock,
        CASE isodow(day) WHEN 6 THEN 'saturday' WHEN 7 THEN 'sunday' ELSE 'weekday' END AS day_type,
        if(offset_minutes > winter_offset, 'summer', 'winter') AS legal_time
    FROM grid JOIN (
        SELECT year, minute_of(make_date(year, 1, 1)::TIMESTAMP) - minute_of(local_midnight(make_date(year, 1, 1), $timezone)) AS winter_offset
        FROM (SELECT DISTINCT year(day) AS year FROM grid)
    ) ON year = year(day)
)
SELECT tariff, register, interval_start, day FROM clocked, tariff_periods
WHERE days IN ('all', day_type) AND season IN ('all', legal_time)
    AND coalesce(day >= valid_from, true) AND coalesce(day <= valid_to, true)
    AND if(start_time < end_time, clock >= start_time AND clock < end_time, clock >= start_time OR clock < end_time);

CREATE TEMP TABLE shapes AS
SELECT row_number() OVER () AS shape_id, profile, tariff, register,
    CASE WHEN register <> '' THEN coalesce(nullif(tariff, ''), only_tariff) END AS applied_tariff
FROM (SELECT DISTINCT profile, tariff, register FROM reading_groups)
LEFT JOIN (
    SELECT register, min(tariff) AS only_tariff FROM tariff_periods
    WHERE coalesce(valid_from <= (SELECT last_day FROM reach), true) GROUP BY register HAVING count(DISTINCT tariff) = 1
) USING (register);

CREATE TEMP TABLE shape_values AS
SELECT shape_id, interval_start, day, value FROM shapes JOIN profile_values USING (profile) WHERE register = ''
UNION ALL
SELECT shape_id, interval_start, t.day, value FROM shapes s JOIN profile_values USING (profile)
JOIN tariff_grid t USING (register, interval_start) WHERE t.tariff = applied_tariff;

-- Running totals by day, so that Σp over any dates is one subtraction.
CREATE TEMP TABLE shape_days AS
WITH days AS (
    SELECT shape_id, day, coalesce(weight, 0) AS weight,
        (p.filled IS NOT DISTINCT FROM length)::INTEGER AS has_profile,
        (register = '' OR t.filled IS NOT DISTINCT FROM length)::INTEGER AS has_tariff
    FROM shapes CROSS JOIN (SELECT day, count(*) AS length FROM grid GROUP BY day)
    LEFT JOIN (SELECT profile, day, count(*) AS filled FROM profile_values GROUP BY ALL) p USING (profile, day)
    LEFT JOIN (SELECT tariff AS applied_tariff, day, count(*) AS filled FROM tariff_grid GROUP BY ALL) t USING (applied_tariff, day)
    LEFT JOIN (SELECT shape_id, day, sum(value) AS weight FROM shape_values GROUP BY ALL) USING (shape_id, day)
)
SELECT *, sum(weight) OVER so_far AS weight_so_far,
    sum(has_profile) OVER so_far AS profile_days, sum(has_tariff) OVER so_far AS tariff_days
FROM days WINDOW so_far AS (PARTITION BY shape_id ORDER BY day);
