-- A month in which the unit fell silent, such as the one in progress, would count stale values as if they were real.
WITH months AS (
    SELECT DISTINCT month FROM service_payments WHERE unit_id = $unit AND amount > 0
        AND month NOT IN (SELECT month FROM findings WHERE subject_id = $unit AND rule = 'silent_service_unit')
    ORDER BY month DESC LIMIT 12
), settled AS (
    FROM service_half_hours SEMI JOIN months USING (month)
    WHERE unit_id = $unit AND bound_by NOT IN ('no_signal', 'bad_terms') AND rate IS NOT NULL
)
SELECT product, currency, count(*), sum(volume) * 0.5, sum(amount) FROM settled GROUP BY product, currency;
