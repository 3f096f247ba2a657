CREATE TEMP TABLE stated AS {{ranked}};

CREATE TEMP TABLE compared AS
WITH ours AS (
    FROM service_half_hours WHERE month = $month AND unit_id IN (SELECT unit_id FROM stated)
)
SELECT unit_id, product, interval_start, ours.volume AS our_volume, theirs.volume AS operator_volume, bound_by, currency,
    ours.amount AS our_amount, theirs.amount AS operator_amount, file_id, file_row,
    -- A statement without amounts is compared on volumes alone.
    CASE WHEN count(theirs.amount) OVER (PARTITION BY unit_id) > 0 AND (theirs.amount IS NOT NULL OR theirs.volume IS NULL)
        THEN coalesce(theirs.amount, 0) - coalesce(ours.amount, 0) END AS amount_difference,
    CASE
        WHEN abs(coalesce(theirs.volume, 0) - coalesce(ours.volume, 0)) <= $volume_tolerance
            AND coalesce(abs(amount_difference) <= $amount_tolerance, true) THEN NULL
        WHEN theirs.volume IS NULL THEN 'only_ours'
        WHEN ours.volume IS NULL THEN 'only_operator'
        WHEN abs(theirs.volume - ours.volume) > $volume_tolerance THEN 'volume'
        ELSE 'amount'
    END AS difference
FROM ours FULL JOIN (FROM stated WHERE wins) theirs USING (unit_id, product, interval_start);

INSERT INTO service_differences BY NAME
SELECT $month AS month, * FROM compared WHERE difference IS NOT NULL ORDER BY unit_id, product, interval_start;

INSERT INTO service_comparisons BY NAME
SELECT $month AS month, unit_id, product, currency, count(*) AS half_hours, count(difference) AS differing,
    sum(our_amount) AS our_amount, sum(operator_amount) AS operator_amount, sum(amount_difference) AS amount_difference
FROM compared GROUP BY unit_id, product, currency ORDER BY unit_id, product, currency;
