-- An edited registry file is a new delivery, but a new input only to the invoices whose rows it changes.
SELECT account_id, file_id, sha256, coalesce(path, 'settings.toml') AS path,
    concat_ws(':', if(path LIKE 'registry/%', kind, file_id::VARCHAR), digest) AS identity
FROM ({{inputs}}) LEFT JOIN deliveries USING (file_id);
