SELECT subject_id AS "About", plant_id AS "Plant", rule AS "Rule", message AS "Finding", advice AS "Advice"
FROM findings JOIN finding_rules USING (rule) WHERE month = $month AND severity = 'warning' AND rule <> 'verification_due'
ORDER BY count(*) OVER (PARTITION BY rule), rule, subject_id, message;
