SELECT subject_id AS meter, plant_id AS plant, message AS verification FROM findings
WHERE rule IN ('verification_due', 'verification_expired') AND month = (SELECT max(month) FROM point_months) ORDER BY ALL;
