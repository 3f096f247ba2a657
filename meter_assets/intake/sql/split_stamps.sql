-- Each distinct spelling of a time is parsed once.
CREATE OR REPLACE TEMP TABLE intake_spellings AS
SELECT text, parts.day AS day_text, parts.hour <> '' AS has_clock,
    CASE WHEN parts.hour = '' THEN 0
        WHEN parts.half = '' THEN parts.hour::INTEGER
        WHEN parts.hour::INTEGER BETWEEN 1 AND 12 THEN parts.hour::INTEGER % 12 + if(parts.half = 'p', 12, 0)
    END AS hours,
    coalesce(try_cast(parts.minute AS INTEGER), 0) AS minutes,
    coalesce(try_cast(replace(parts.second, ',', '.') AS DOUBLE), 0) AS seconds,
    CASE WHEN minutes < 60 AND seconds < 60 AND hours * 3600 + minutes * 60 + seconds <= 86400
        THEN ((hours * 3600 + minutes * 60 + seconds) * 1e6)::BIGINT
    END AS clock_us,
    CASE WHEN parts.sign <> '' THEN (parts.sign || '1')::INTEGER
            * (parts.offset_hours::INTEGER * 60 + coalesce(try_cast(parts.offset_minutes AS INTEGER), 0))
        WHEN parts.name IN ('z', 'utc', 'gmt', 'wet') THEN 0
        WHEN parts.name IN ('cet', 'west') THEN 60
        WHEN parts.name = 'cest' THEN 120
    END AS offset_minutes
FROM (
    SELECT text, regexp_extract(
        regexp_replace(
            regexp_replace(lower(text), '[\x{a0}\x{202f}]', ' ', 'g'),
            '^(\d{8})[t ]?(\d\d)(\d\d)(\d\d)?', '\1 \2:\3:0\4'
        ),
        '^(.*?)(?:(?:t|,? +(?:at )?|_)(\d\d?)[:h](\d\d)(?::0?(\d\d?(?:[.,]\d+)?))? *(?:([ap])\.? ?m\.?)?'
            || ' *(z|utc|gmt|cest|cet|west|wet)? *(?:([+-])(0?\d|1[0-4])(?::?([0-5]\d))?)?)?$',
        ['day', 'hour', 'minute', 'second', 'half', 'name', 'sign', 'offset_hours', 'offset_minutes']
    ) AS parts
    FROM (SELECT DISTINCT text FROM intake_texts)
);

SELECT file_id, list(DISTINCT day_text), bool_and(has_clock) FROM intake_texts JOIN intake_spellings USING (text) GROUP BY file_id;
