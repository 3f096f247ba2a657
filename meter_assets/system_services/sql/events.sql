CREATE TEMP TABLE ranked_events AS SELECT *, timezone($timezone, occurred_at)::DATE AS day FROM ({{ranked}});

SELECT e.unit_id, occurred_at, e.charge, e.item, quantity, notice_minutes, hours, provider_id, u.currency, rate,
    e.file_id, e.file_row, path
FROM ranked_events e JOIN deliveries USING (file_id)
LEFT JOIN service_units u ON u.unit_id = e.unit_id AND day BETWEEN coalesce(u.valid_from, day) AND coalesce(u.valid_to, day)
LEFT JOIN service_charge_rates r ON r.charge = e.charge AND r.currency = u.currency AND (r.item IS NULL OR lower(r.item) = lower(e.item))
    AND day BETWEEN coalesce(r.valid_from, day) AND coalesce(r.valid_to, day)
WHERE wins
QUALIFY row_number() OVER (PARTITION BY e.file_id, e.file_row ORDER BY r.item IS NULL, r.item = e.item DESC, r.file_row) = 1
ORDER BY e.unit_id, occurred_at, e.charge, e.item;
