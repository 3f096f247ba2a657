WITH spread AS (
    SELECT supplier_id, profile, sum(kwh) AS kwh, sum(provisional_kwh) AS provisional_kwh,
        count_if(provisional_kwh NOT BETWEEN 0 AND kwh) AS impossible
    FROM lv_profiled_energy WHERE month = $month GROUP BY ALL
), read AS (
    SELECT supplier_id, profile, sum(read_kwh + provisional_kwh) AS kwh, sum(provisional_kwh) AS provisional_kwh
    FROM lv_reading_totals WHERE month = $month GROUP BY ALL
)
SELECT supplier_id || ' ' || profile AS series, coalesce(impossible, 0) AS impossible,
    largest_gap([spread.kwh, spread.provisional_kwh], [read.kwh, read.provisional_kwh]) AS gap_kwh
FROM spread FULL JOIN read USING (supplier_id, profile);
