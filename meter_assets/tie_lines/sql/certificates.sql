-- Those in force in the month, and for each error the last one before it, which goes on being used once it has lapsed.
SELECT * EXCLUDE (file_id, file_row) REPLACE (least(valid_to, last_day($month)) AS valid_to)
FROM certificates
WHERE coalesce(valid_from <= last_day($month), true)
    AND line_id IN (SELECT line_id FROM tie_lines WHERE in_force(valid_from, valid_to, $month))
QUALIFY coalesce(valid_from, DATE '0001-01-01') >= coalesce(
    max(valid_from) FILTER (valid_from <= $month) OVER (PARTITION BY line_id, "end", phase, quantity), DATE '0001-01-01');
