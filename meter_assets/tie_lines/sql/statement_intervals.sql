-- The UTC offset tells the two passes of the repeated hour apart.
SELECT timezone($zone, interval_start) AS interval_start,
    (epoch(timezone($zone, interval_start)) - epoch(i.interval_start)) / 3600 AS utc_offset_hours,
    round(COLUMNS('^(energy_.|losses|virtual_point|virtual_point_u|uncorrected_virtual_point)_mwh$'), 6) AS '\0'
FROM ecp_intervals i WHERE month = $month AND line_id = $line ORDER BY i.interval_start;
