INSERT INTO invoice_lines BY NAME
SELECT $month AS month, *,
    row_number() OVER (PARTITION BY frontier_id ORDER BY kind <> 'energy', kind, description, vat_rate) AS line_number
FROM ({{lines}});

INSERT INTO monthly_invoices BY NAME
WITH by_rate AS (
    SELECT frontier_id, sum(amount) AS taxable_amount, round(sum(amount) * vat_rate, 2) AS vat_amount,
        sum(quantity) FILTER (kind = 'energy') AS energy_kwh, sum(amount) FILTER (kind = 'energy') AS energy_amount
    FROM invoice_lines WHERE month = $month GROUP BY frontier_id, vat_rate
), amounts AS (
    SELECT frontier_id, coalesce(sum(energy_kwh), 0) AS energy_kwh, coalesce(sum(energy_amount), 0) AS energy_amount,
        sum(taxable_amount) AS taxable_amount, sum(vat_amount) AS vat_amount, sum(taxable_amount + vat_amount) AS total_amount
    FROM by_rate GROUP BY frontier_id
), owners AS (
    SELECT frontier_id, arg_max(plant_id, (in_force(valid_from, valid_to, $month), coalesce(valid_from, DATE '0001-01-01'))) AS plant_id
    FROM frontier_points GROUP BY frontier_id
), holds AS (
    SELECT frontier_id, string_agg(DISTINCT rule, ', ' ORDER BY rule) AS hold_reasons, bool_and(approvable) AS approvable,
        string_agg(rule || subject_id || message, '' ORDER BY rule, subject_id, message) AS grounds
    FROM ({{holds}}) JOIN finding_rules USING (rule) GROUP BY frontier_id
), invoices AS (
    SELECT *, md5(concat_ws('|', energy_kwh, energy_amount, taxable_amount, vat_amount, grounds)) AS figures
    FROM amounts JOIN owners USING (frontier_id) LEFT JOIN holds USING (frontier_id)
), approvals AS (
    SELECT frontier_id, figures, arg_max(author, approved_at) AS author FROM invoice_approvals WHERE month = $month GROUP BY ALL
)
SELECT $month AS month, frontier_id, i.plant_id, energy_kwh, energy_amount, taxable_amount, vat_amount, total_amount,
    if(hold_reasons IS NULL OR (approvable AND author IS NOT NULL), 'ready', 'held') AS status,
    hold_reasons, if(approvable, author, NULL) AS approved_by, figures,
    coalesce(gross_ao_kwh, 0) AS gross_kwh, coalesce(m.ao_kwh, 0) AS net_kwh, m.ai_kwh,
    divide_to_thousandths(m.ao_kwh::DECIMAL(38,3) * 1000, gross_ao_kwh) * 0.001 AS coefficient,
    list_sum([q1_kvarh, q3_kvarh]) AS inductive_kvarh, list_sum([q2_kvarh, q4_kvarh]) AS capacitive_kvarh,
    coalesce(interval_count, 0) AS record_count, divide_to_cents(energy_kwh, capacity_kw) AS equivalent_hours,
    divide_to_cents(energy_amount * 1000, energy_kwh) AS average_price_eur_mwh
FROM invoices i JOIN plants USING (plant_id)
LEFT JOIN (FROM frontier_months WHERE month = $month) m USING (frontier_id) LEFT JOIN approvals USING (frontier_id, figures)
ORDER BY frontier_id;
