INSERT INTO read_sources BY NAME
SELECT $month AS month, owner_id AS meter_id, * EXCLUDE (owner_id, window_id, first_minute, end_minute) FROM sources;

INSERT INTO superseded_reads BY NAME
SELECT $month AS month, owner_id AS meter_id, * EXCLUDE (owner_id) FROM losers;

CREATE OR REPLACE TEMP TABLE meter_plants AS
SELECT DISTINCT meter_id, plant_id, timezone FROM meter_periods WHERE in_force(valid_from, valid_to, $month);
