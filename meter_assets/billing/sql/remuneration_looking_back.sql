-- The frontiers whose month depends on the earlier ones of its year: those with a cap, and those whose year closes,
-- in December or with their terms.
WITH years AS (
    SELECT frontier_id, bool_or(in_force(valid_from, valid_to, $month)) AS is_in_force,
        bool_or(in_force(valid_from, valid_to, $month) AND maximum_hours NOTNULL) AS has_cap,
        bool_or(minimum_hours NOTNULL) AND max(least(valid_to, make_date(year($month::DATE), 12, 31))) < next_month($month) AS closes_year,
        list([greatest(valid_from, make_date(year($month::DATE), 1, 1)), least(valid_to, $month)] ORDER BY valid_from NULLS FIRST)
            FILTER (coalesce(valid_from < next_month($month), true)) AS spans
    FROM specific_remuneration
    WHERE coalesce(year(valid_from) <= year($month::DATE), true) AND coalesce(year(valid_to) >= year($month::DATE), true)
    GROUP BY frontier_id
)
SELECT frontier_id, closes_year, spans FROM years WHERE is_in_force AND (has_cap OR closes_year);
