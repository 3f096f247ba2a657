SELECT v.*, plant_id, timezone, {{local}}
FROM validated_measures v
JOIN point_months p ON p.month = v.month AND p.point_id = v.point_id AND interval_start >= starts_at AND interval_start < ends_at
JOIN (SELECT plant_id, timezone FROM plants) USING (plant_id);
