CREATE TEMP TABLE unit_numbers AS
SELECT unnest($units::VARCHAR[]) AS unit_id, unnest(range(len($units::VARCHAR[]))) AS unit_number;

CREATE TEMP TABLE carried_signals AS {{signals}};
CREATE TEMP TABLE carried_declarations AS {{declarations}};
CREATE TEMP TABLE step_conflicts (
    unit_id VARCHAR, name VARCHAR, changed_at TIMESTAMPTZ, file_id INTEGER, file_row INTEGER, winner_file_id INTEGER
);

INSERT INTO service_unit_files BY NAME
SELECT DISTINCT $month AS month, unit_id, file_id FROM (
    SELECT code AS unit_id, file_id FROM delivery_spans
    WHERE kind IN ('service_signals', 'service_declarations') AND last_at > $read_from AND first_at < $read_until
    UNION ALL SELECT unit_id, file_id FROM carried_signals
    UNION ALL SELECT unit_id, file_id FROM carried_declarations
) SEMI JOIN unit_numbers USING (unit_id);
