-- Invoice, in EUR
SELECT status, energy_kwh AS kWh, average_price_eur_mwh AS per_MWh, taxable_amount AS taxable, vat_amount AS VAT, total_amount AS total
FROM monthly_invoices WHERE month = $month AND frontier_id = $frontier;

-- Lines
SELECT description, quantity, unit, amount, vat_rate::DOUBLE AS VAT_rate
FROM invoice_lines WHERE month = $month AND frontier_id = $frontier ORDER BY line_number;

-- Findings
SELECT severity, rule, subject_id AS about, message FROM findings
WHERE month = $month AND plant_id IN (SELECT plant_id FROM monthly_invoices WHERE month = $month AND frontier_id = $frontier)
ORDER BY ALL;

-- Approvals
SELECT local_text(approved_at, $timezone) AS given, author, reason, a.total_amount AS for_total,
    if(a.figures = i.figures, 'in force', 'lapsed') AS state
FROM invoice_approvals a JOIN monthly_invoices i USING (month, frontier_id) WHERE month = $month AND frontier_id = $frontier ORDER BY approved_at;

-- Energy sold
SELECT local_text(contract_start, $timezone) AS contract_from, basis,
    coalesce(if(s.kind = 'fixed', 'fixed at ' || s.price_eur_mwh::DOUBLE, 'market ' || s.zone), 'no contract') AS priced,
    interval_count AS intervals, energy_kwh AS kWh, unpriced_kwh AS unpriced, round(amount, 6) AS EUR, place(c.file_id, c.file_row) AS contract
FROM energy_sales s LEFT JOIN contracts c ON c.frontier_id = s.frontier_id AND in_force(valid_from, valid_to, $month)
    AND covered_from(valid_from, $month, $timezone) = contract_start
WHERE month = $month AND s.frontier_id = $frontier ORDER BY contract_start, basis;

-- Against the operator, in kWh
SELECT own_ao_kwh AS own_AO, operator_ao_kwh AS operator_AO, own_ai_kwh AS own_AI, operator_ai_kwh AS operator_AI,
    differing_count AS intervals_differing, likely_cause
FROM reconciliation WHERE month = $month AND frontier_id = $frontier;

-- Frontier point
SELECT greatest(valid_from, $month)::VARCHAR AS since, configuration, coalesce(formula_ao, points) AS AO, formula_ai AS AI,
    place(file_id, file_row) AS defined_in
FROM frontier_points f WHERE frontier_id = $frontier AND in_force(valid_from, valid_to, $month) ORDER BY ALL;

-- Loss coefficients
SELECT point_id AS point, upper(magnitude) AS magnitude, coefficient::DOUBLE AS coefficient, greatest(valid_from, $month)::VARCHAR AS since,
    least(valid_to, last_day($month))::VARCHAR AS until, place(c.file_id, c.file_row) AS defined_in
FROM loss_coefficients c JOIN explained_points USING (point_id) WHERE in_force(valid_from, valid_to, $month) ORDER BY 1, 2, 4;

-- Measuring points, in kWh
SELECT point_id AS point, v.source, count(*) AS intervals, sum(v.ao_kwh) AS validated_AO, sum(n.ao_kwh) AS net_AO
FROM validated_measures v JOIN explained_points USING (point_id) JOIN net_values n USING (month, point_id, interval_start)
WHERE month = $month GROUP BY ALL ORDER BY 1, intervals DESC;

-- Substitutions (--at explains any interval)
SELECT point_id AS point, local_text(min(interval_start), $timezone) AS first, count(*) AS intervals, source,
    coalesce(string_agg(DISTINCT reason, ', '), if(source = 'principal', 'suspect', 'no read')) AS principal_read
FROM (
    SELECT *, row_number() OVER (PARTITION BY point_id ORDER BY interval_start)
        - row_number() OVER (PARTITION BY point_id, source, is_suspect ORDER BY interval_start) AS stretch
    FROM validated_measures JOIN explained_points USING (point_id) WHERE month = $month
) LEFT JOIN (SELECT point_id, interval_start, min(reason) AS reason FROM unused_reads WHERE month = $month GROUP BY ALL)
    USING (point_id, interval_start)
WHERE source <> 'principal' OR is_suspect GROUP BY point_id, source, is_suspect, stretch ORDER BY 1, min(interval_start);

-- Files
SELECT kind, count(*) AS files,
    if(count(*) <= 4, string_agg(path, ', ' ORDER BY path), format('{} ... {}', min(path), max(path))) AS paths
FROM invoice_inputs JOIN deliveries USING (file_id) WHERE month = $month AND frontier_id = $frontier GROUP BY kind ORDER BY paths;

-- Issued
SELECT number, kind, issued_on::VARCHAR AS issued_on, total_amount AS total, caused_by
FROM issued_invoices WHERE month = $month AND frontier_id = $frontier AND invoice_type = 'energy' ORDER BY issued_at;
