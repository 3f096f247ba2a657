-- One pattern proves a whole line, so that plain casts can follow. Only a line that fails it is kept as text.
CREATE OR REPLACE TEMP TABLE simel_fields AS
SELECT parsed.*, coalesce(zones.timezone, $timezone) AS zone
FROM (
    SELECT file_id, file_row, malformed, f[1] AS code, {{fields}}
    FROM (
        SELECT file_id, file_row, string_split(line, ';') AS f, if(regexp_full_match(line, {{pattern}}), NULL, line) AS malformed
        FROM simel_lines
    )
    WHERE malformed IS NULL OR NOT regexp_full_match(malformed, '[\s;*\x1a]*')
) parsed LEFT JOIN ({{zones}}) zones USING (code);
