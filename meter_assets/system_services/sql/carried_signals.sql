WITH latest AS (
    SELECT unit_id, unnest([{{latest}}]) AS changed_at
    FROM delivered_service_signals WHERE changed_at <= {{read_from}} GROUP BY unit_id
)
SELECT * FROM delivered_service_signals SEMI JOIN latest USING (unit_id, changed_at) WHERE changed_at <= {{read_from}};
