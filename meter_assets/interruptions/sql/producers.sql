SELECT frontier_id, name AS plant_name, owner_name, owner_tax_id, owner_email
FROM (
    SELECT frontier_id, arg_max(plant_id, (in_force(valid_from, valid_to, $month), coalesce(valid_from, DATE '0001-01-01'))) AS plant_id
    FROM frontier_points GROUP BY frontier_id
) JOIN plants USING (plant_id);
