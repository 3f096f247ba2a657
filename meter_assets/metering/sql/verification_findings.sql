WITH typed AS (
    SELECT meter_id, plant_id, last_verified, least(m.valid_to, p.valid_to, last_day($month)) AS last_day_used,
        if(purpose IN ('auxiliary', 'consumption'), $consumption_kw::INTEGER[], $generation_kw::INTEGER[]) AS limits,
        coalesce(point_type, CASE
            WHEN purpose = 'other' AND annual_mwh >= ($other_mwh::INTEGER[])[1] THEN 1
            WHEN purpose = 'other' AND annual_mwh >= ($other_mwh::INTEGER[])[2] THEN 2
            WHEN purpose = 'other' AND annual_mwh IS NOT NULL THEN 3
            WHEN max_kw >= limits[1] THEN 1 WHEN max_kw >= limits[2] THEN 2
            WHEN max_kw <= limits[4] THEN 5 WHEN max_kw <= limits[3] THEN 4
            ELSE 3
        END) AS type_number,
        ($years::INTEGER[])[type_number] AS years,
        (last_verified + to_years(years))::DATE AS due
    FROM meters m JOIN measuring_points p USING (point_id)
    WHERE role = 'principal' AND in_force(greatest(m.valid_from, p.valid_from), least(m.valid_to, p.valid_to), $month)
        AND coalesce(greatest(m.valid_from, p.valid_from) <= least(m.valid_to, p.valid_to), true)
)
SELECT DISTINCT meter_id AS subject_id, plant_id, CASE
        WHEN due IS NULL THEN 'verification_unknown'
        WHEN due < last_day_used THEN 'verification_expired'
        WHEN last_day_used = last_day($month) AND due <= last_day_used + $notice_days::INTEGER THEN 'verification_due'
    END AS rule,
    if(rule = 'verification_expired', 'hold', 'warning') AS severity,
    if(due IS NULL, 'The registry has no last_verified for this principal meter',
        format('Its verification {} due on {}: a type {} point is verified every {} years',
            if(rule = 'verification_due', 'falls', 'fell'), due::VARCHAR, type_number, years)) AS message
FROM typed WHERE years > 0 AND rule IS NOT NULL;
