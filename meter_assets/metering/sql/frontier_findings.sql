SELECT DISTINCT point_id AS subject_id, plant_id, 'unused_point' AS rule, 'warning' AS severity,
    'No frontier point uses this measuring point' AS message
FROM point_months ANTI JOIN period_terms USING (point_id) WHERE month = $month;

SELECT DISTINCT frontier_id AS subject_id, plant_id, 'point_counted_twice' AS rule, 'warning' AS severity,
    format('It adds {} more than once', point_id) AS message
FROM summed_terms GROUP BY period, frontier_id, plant_id, point_id HAVING count(*) > 1;

SELECT DISTINCT a.frontier_id AS subject_id, a.plant_id, 'point_counted_twice' AS rule, 'warning' AS severity,
    format('It sells the energy of {}, and so does {}', point_id, b.frontier_id) AS message
FROM summed_terms a JOIN summed_terms b USING (point_id)
WHERE a.frontier_id <> b.frontier_id AND a.first_minute < b.end_minute AND b.first_minute < a.end_minute;

SELECT DISTINCT frontier_id AS subject_id, t.plant_id, 'shared_point_missing' AS rule, 'warning' AS severity,
    format('It uses {} of plant {}, where {}', point_id, f.plant_id, f.message) AS message
FROM period_terms t JOIN findings f ON f.subject_id = t.point_id
WHERE f.month = $month AND f.rule = 'missing_measures' AND f.plant_id <> t.plant_id;
