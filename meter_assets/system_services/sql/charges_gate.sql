SELECT unit_id, max(abs(abs(amount::DOUBLE) - coalesce(rate::DOUBLE * factor, 0))) AS amount_gap,
    count(*) FILTER (if(charge = 'rocof_payment', amount > 0, amount < 0)) AS wrong_signs
FROM service_charges WHERE month = $month GROUP BY unit_id;
