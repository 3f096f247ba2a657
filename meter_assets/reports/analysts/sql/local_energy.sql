SELECT *, {{local}}
FROM billed_energy
JOIN (SELECT month, frontier_id, plant_id FROM frontier_months) USING (month, frontier_id)
JOIN (SELECT plant_id, timezone FROM plants) USING (plant_id);
