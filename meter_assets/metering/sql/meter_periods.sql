SELECT unnest(list_distinct([m.meter_id] || coalesce(regexp_split_to_array(m.codes, '\s+'), []))) AS code,
    m.meter_id, point_id, plant_id, m.role, coalesce(m.factor, 1) AS factor, p.interval_minutes, p.max_kw,
    plants.timezone, greatest(m.valid_from, p.valid_from) AS valid_from, least(m.valid_to, p.valid_to) AS valid_to,
    m.file_id, m.file_row
FROM meters m JOIN measuring_points p USING (point_id) JOIN plants USING (plant_id)
WHERE coalesce(greatest(m.valid_from, p.valid_from) <= least(m.valid_to, p.valid_to), true);
