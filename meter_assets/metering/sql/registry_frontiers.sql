DELETE FROM frontier_terms;

INSERT INTO frontier_terms BY NAME
SELECT frontier_id, point_id, valid_from, valid_to, file_id, file_row
FROM frontier_points JOIN (
    SELECT file_row, unnest(regexp_split_to_array(points, '\s+')) AS point_id
    FROM frontier_points WHERE configuration <> 'formula'
    UNION ALL
    SELECT unnest($rows::INTEGER[]), unnest($points::VARCHAR[])
) USING (file_row);

-- Kept across edits, since the operator may go on using a formula that the registry no longer has.
INSERT INTO formula_history BY NAME
SELECT frontier_id, magnitude, valid_from, CASE
    WHEN configuration = 'formula' THEN if(magnitude = 'ao', formula_ao, formula_ai)
    ELSE '"' || regexp_replace(points, '\s+', '"(' || upper(magnitude) || ') + "', 'g') || '"(' || upper(magnitude) || ')'
END AS formula
FROM frontier_points, (VALUES ('ao'), ('ai')) magnitudes(magnitude)
WHERE formula IS NOT NULL
EXCEPT SELECT frontier_id, magnitude, valid_from, formula FROM formula_history;

SELECT file_id, file_row, problem FROM (
    SELECT file_id, file_row, CASE
        WHEN configuration = 'formula' THEN if(formula_ao IS NULL, 'a formula configuration needs formula_ao', NULL)
        WHEN points IS NULL THEN format('a {} configuration needs points', configuration)
        WHEN configuration = 'principal' AND regexp_matches(points, '\s') THEN 'a principal configuration has one point'
        WHEN coalesce(formula_ao, formula_ai, formula_q1, formula_q2, formula_q3, formula_q4) IS NOT NULL
            THEN format('it has a formula, but its configuration is {}', configuration)
    END AS problem
    FROM frontier_points
) WHERE problem IS NOT NULL
UNION ALL
SELECT file_id, file_row, format('the point {} is not in measuring_points', point_id)
FROM frontier_terms ANTI JOIN measuring_points USING (point_id) WHERE EXISTS (FROM measuring_points)
UNION ALL
SELECT file_id, file_row, 'measuring_points has no usable rows, so its points are unknown'
FROM frontier_points WHERE NOT EXISTS (FROM measuring_points) QUALIFY file_row = min(file_row) OVER ()
UNION ALL
SELECT f.file_id, f.file_row, format('the point {} is in another time zone', t.point_id)
FROM frontier_terms t
JOIN frontier_points f USING (file_row) JOIN plants own ON own.plant_id = f.plant_id
JOIN measuring_points p USING (point_id) JOIN plants other ON other.plant_id = p.plant_id
WHERE own.timezone <> other.timezone
UNION ALL
SELECT a.file_id, a.file_row, format('the code {} also belongs to {} on those days, in row {}', a.code, b.frontier_id, b.file_row)
FROM frontier_codes a JOIN frontier_codes b ON a.code = b.code AND a.frontier_id <> b.frontier_id
WHERE b.file_row < a.file_row AND coalesce(a.valid_from <= b.valid_to, true) AND coalesce(b.valid_from <= a.valid_to, true)
UNION ALL
SELECT max(file_id), max(file_row), format('{} is in several time zones', code)
FROM frontier_codes GROUP BY code HAVING min(timezone) <> max(timezone);
