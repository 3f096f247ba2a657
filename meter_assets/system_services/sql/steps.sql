SELECT {{series}} AS series, unit_id, {{name}} AS name, changed_at, {{value}} AS thousandths, file_id, file_row
FROM (
    SELECT * FROM carried_{{source}} JOIN unit_numbers USING (unit_id) WHERE {{wanted}}
    QUALIFY changed_at = max(changed_at) OVER (PARTITION BY {{series}})
    UNION ALL
    SELECT * FROM delivered_service_{{source}} JOIN unit_numbers USING (unit_id)
    WHERE {{wanted}} AND changed_at > $read_from AND changed_at < $read_until
);
