-- Millions of readings pass through here, so they are hashed and joined, but never sorted.

-- Only a key that was delivered twice needs ranking.
CREATE TEMP TABLE repeated_keys AS
SELECT hash(customer_id, start_date, register) AS key_hash FROM delivered_lv_readings
WHERE start_date <= last_day($month) GROUP BY ALL HAVING count(*) > 1;

CREATE TEMP TABLE repeated_readings AS {{ranked_readings}};

CREATE TEMP TABLE calendar AS SELECT $month::DATE AS month_start, last_day($month) AS month_end,
    $slv_kva::DECIMAL(9,3) AS slv_kva, $a_kva::DECIMAL(9,3) AS a_kva, $b_kwh::DECIMAL(18,3) AS b_kwh;

CREATE TEMP VIEW classed_readings AS
SELECT *, CASE WHEN kwh < 0 THEN 'negative' WHEN end_date < start_date THEN 'reversed' WHEN class IS NULL THEN 'classless' END AS fault
FROM (
    SELECT r.*, month_start, month_end, coalesce(profile, CASE
        WHEN contracted_kva > slv_kva THEN 'SLV' WHEN contracted_kva > a_kva THEN 'A'
        WHEN contracted_kva IS NULL THEN NULL WHEN annual_kwh > b_kwh THEN 'B' WHEN annual_kwh <= b_kwh THEN 'C' END) AS class
    FROM delivered_lv_readings r ANTI JOIN (FROM repeated_readings WHERE NOT wins) USING (file_id, file_row), calendar
    WHERE start_date <= month_end
);

CREATE TEMP TABLE faulty_readings AS FROM classed_readings WHERE fault IS NOT NULL;

-- A reading's registers stand or fall together, since the estimate that replaces it covers them all.
CREATE TEMP VIEW sound_readings AS FROM classed_readings ANTI JOIN faulty_readings USING (customer_id, start_date);

-- A total beside its own registers would count twice.
CREATE TEMP TABLE doubled_readings AS
FROM (FROM sound_readings WHERE register IS NULL)
SEMI JOIN (FROM sound_readings WHERE register IS NOT NULL) USING (customer_id, start_date);

-- `opening` is the start of the reading in force as the month begins. Bit n of `starts` is set if another starts n days in.
CREATE TEMP TABLE customer_starts AS
SELECT customer_id, max(start_date) FILTER (start_date <= month_start) AS opening,
    bit_or(if(start_date > month_start, 1::BIGINT << (start_date - month_start), 0)) AS starts
FROM sound_readings GROUP BY customer_id;

-- Each reading speaks for its customer until `until_day`: the day before the next one starts, or the month's last.
CREATE TEMP TABLE month_readings AS
SELECT customer_id, supplier_id, class AS profile, tariff, register, start_date, end_date, kwh, file_id, file_row,
    CASE WHEN start_date < opening THEN opening - 1 WHEN later = 0 THEN month_end
        ELSE month_start + bit_count((later & -later) - 1)::INTEGER - 1 END AS until_day
FROM (
    SELECT *, starts & -(2::BIGINT << greatest(start_date - month_start, 0)) AS later
    FROM sound_readings ANTI JOIN doubled_readings USING (file_id, file_row) JOIN customer_starts USING (customer_id)
    WHERE end_date >= month_start OR start_date = opening
);

CREATE TEMP TABLE ranked_changes AS {{ranked_changes}};

CREATE TEMP TABLE changes AS
SELECT customer_id, supplier_id, change_date,
    lead(change_date) OVER (PARTITION BY customer_id ORDER BY change_date) AS next_change
FROM ranked_changes WHERE wins;

-- Readings that share their dates share Σp, so from here on there are groups and no customers.
-- The days from `first_day` to `last_day` are the reading's own up to `end_date`, and estimated after it.
CREATE TEMP TABLE reading_groups AS
WITH switched AS (
    SELECT r.*, c.supplier_id AS new_supplier_id, greatest(change_date, end_date + 1) AS switch_day, next_change
    FROM month_readings r JOIN changes c ON c.customer_id = r.customer_id AND change_date > start_date
), spans AS (
    SELECT * EXCLUDE (switch_day), start_date AS first_day, least(until_day, switch_day - 1) AS last_day
    FROM month_readings
    LEFT JOIN (SELECT file_id, file_row, min(switch_day) AS switch_day FROM switched GROUP BY ALL) USING (file_id, file_row)
    UNION ALL BY NAME
    SELECT * EXCLUDE (supplier_id, new_supplier_id, switch_day, next_change), new_supplier_id AS supplier_id,
        switch_day AS first_day, least(until_day, next_change - 1) AS last_day
    FROM switched WHERE new_supplier_id IS NOT NULL
)
SELECT supplier_id, profile, coalesce(tariff, '') AS tariff, coalesce(register, '') AS register, file_id, start_date, end_date,
    greatest(first_day, $month) AS first_day, last_day, sum(kwh) AS kwh, count(*) AS readings, min(file_row) AS file_row
FROM spans WHERE last_day >= greatest(first_day, $month) GROUP BY ALL;

DROP TABLE customer_starts;
