SELECT 'plant_id' AS key_column, plant_id AS key_value, plant_id FROM plants
UNION ALL SELECT 'point_id', point_id, plant_id FROM measuring_points
UNION ALL SELECT 'point_id', point_id, plant_id FROM frontier_terms JOIN frontier_points USING (frontier_id)
UNION ALL SELECT 'meter_id', code, plant_id FROM meter_periods
UNION ALL SELECT 'frontier_id', code, plant_id FROM frontier_codes;
