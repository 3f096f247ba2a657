CREATE OR REPLACE TEMP TABLE ranked_steps AS {{ranking}};
INSERT INTO step_conflicts SELECT unit_id, name, changed_at, file_id, file_row, winner_file_id FROM ranked_steps WHERE conflicts;
SELECT thousandths FROM ranked_steps WHERE wins ORDER BY place;
