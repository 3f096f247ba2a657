-- A faulty reading is reported in the months that it claims.
SELECT customer_id AS subject_id, if(fault = 'negative', 'negative_reading', 'unusable_reading') AS rule, 'warning' AS severity,
    format('The reading from {} to {} ({}, row {}) {}. It is left out, and the reading before it, if any, is carried on as an estimate',
        start_date, end_date, path, file_row, CASE fault
            WHEN 'negative' THEN format('is negative: {} kWh', kwh::VARCHAR)
            WHEN 'reversed' THEN 'ends before it starts'
            ELSE 'has no class: give profile, or contracted_kva with annual_kwh' END) AS message
FROM faulty_readings JOIN deliveries USING (file_id) WHERE greatest(start_date, end_date) >= $month;

SELECT customer_id AS subject_id, 'overlapping_readings' AS rule, 'warning' AS severity,
    format('The reading from {} to {} ({}, row {}) overlaps one that starts on {}. From that day only the later one counts',
        start_date, end_date, path, file_row, until_day + 1) AS message
FROM month_readings JOIN deliveries USING (file_id) WHERE end_date > until_day AND until_day < last_day($month);

SELECT customer_id AS subject_id, 'overlapping_readings' AS rule, 'warning' AS severity,
    format('The reading from {} to {} ({}, row {}) has no register, but others from that day have. Only those count',
        start_date, end_date, path, file_row) AS message
FROM doubled_readings JOIN deliveries USING (file_id) WHERE end_date >= $month;

SELECT customer_id AS subject_id, 'overlapping_readings' AS rule, 'warning' AS severity,
    format('The reading from {} to {} ({}, row {}) differs from another that starts on that day. The one in {} counts',
        start_date, end_date, loser.path, file_row, winner.path) AS message
FROM repeated_readings r JOIN deliveries loser ON loser.file_id = r.file_id JOIN deliveries winner ON winner.file_id = winner_file_id
WHERE conflicts AND end_date >= $month;

WITH lacking AS (
    SELECT *, if(lacks = 'profile', 'class ' || profile, concat_ws(' ', 'register', register, 'of tariff ' || applied_tariff)) AS subject_id
    FROM rated_groups WHERE lacks IS NOT NULL
), first_days AS (
    SELECT subject_id, min(day) AS first_missing
    FROM (SELECT DISTINCT subject_id, lacks, shape_id, start_date, end_date FROM lacking) l
    JOIN shape_days d ON d.shape_id = l.shape_id AND day BETWEEN start_date AND end_date
    WHERE if(lacks = 'profile', has_profile, has_tariff) = 0 GROUP BY ALL
), summed AS (
    SELECT subject_id, lacks, sum(readings) AS readings, sum(kwh) AS kwh, min(start_date) AS first_day, max(end_date) AS last_day,
        arg_min(format('{}, row {}', path, file_row), (path, file_row)) AS place
    FROM lacking JOIN deliveries USING (file_id) GROUP BY ALL
)
SELECT subject_id, if(lacks = 'profile', 'missing_load_profile', 'missing_tariff_periods') AS rule, 'warning' AS severity,
    format('{} reading(s) of {} kWh between {} and {} are left out, such as {}: {}', readings, kwh::VARCHAR, s.first_day, s.last_day, place,
        CASE WHEN lacks = 'tariff' THEN 'no single tariff has this register and fills every one of their days'
            WHEN missing_day IS NULL THEN 'the load profile is 0 on all their days'
            ELSE format('the load profile of {} is missing or incomplete, as on {}', year(missing_day), missing_day) END) AS message
FROM summed s LEFT JOIN first_days USING (subject_id), reach r,
    LATERAL (SELECT coalesce(if(s.first_day < r.first_day, s.first_day, first_missing), if(s.last_day > r.last_day, s.last_day, NULL)) AS missing_day);

-- Estimates whose reading could be spread, but which run on into days that cannot.
SELECT 'class ' || profile AS subject_id, if(has_profile = 0, 'missing_load_profile', 'missing_tariff_periods') AS rule, 'warning' AS severity,
    format('Estimates from {} to {} are incomplete: the {} of {} do not fill those days', min(day), max(day),
        if(min(has_profile) = 0, 'load profiles', 'tariff periods'), year($month::DATE)) AS message
FROM rated_spans s JOIN shape_days d ON d.shape_id = s.shape_id AND day BETWEEN first_day AND last_day
WHERE has_profile = 0 OR has_tariff = 0 GROUP BY profile, has_profile;
