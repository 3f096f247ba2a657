INSERT INTO service_volumes BY NAME
SELECT $month AS month, * EXCLUDE (starts) FROM worked_out JOIN half_hour_grid USING (starts);
