SELECT unnest(list_distinct([frontier_id] || coalesce(regexp_split_to_array(codes, '\s+'), []))) AS code,
    frontier_id, plant_id, timezone, valid_from, valid_to, f.file_id, f.file_row
FROM frontier_points f JOIN plants USING (plant_id);
