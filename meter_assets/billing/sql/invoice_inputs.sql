INSERT INTO invoice_inputs BY NAME
WITH invoices AS (
    SELECT frontier_id, plant_id FROM monthly_invoices WHERE month = $month
), points AS (
    SELECT DISTINCT frontier_id, point_id FROM frontier_terms WHERE in_force(valid_from, valid_to, $month)
), looking_back AS (
    -- The earlier months behind a yearly cap or a year-end correction.
    SELECT frontier_id, earlier.month FROM monthly_remuneration this JOIN monthly_remuneration earlier USING (frontier_id)
    WHERE this.month = $month AND (this.cap_kwh NOTNULL OR this.year_factor NOTNULL)
        AND year(earlier.month) = year(this.month) AND earlier.month < this.month
), approvals AS (
    SELECT DISTINCT frontier_id, approval_id FROM (
        SELECT frontier_id, month FROM interruption_approval_amounts WHERE billing_month = $month
    ) JOIN (SELECT month, max(approval_id) AS approval_id FROM interruption_approvals GROUP BY month) USING (month)
), compensating AS (
    -- A producer's own files, the operator's, and whatever of another producer's has changed the shares.
    SELECT frontier_id, file_id, digest FROM approvals JOIN interruption_approval_inputs USING (approval_id, frontier_id)
    WHERE file_id IN (SELECT file_id FROM deliveries WHERE path LIKE 'inbox/%')
    UNION
    SELECT frontier_id, file_id, digest FROM approvals
    JOIN (SELECT DISTINCT approval_id, file_id, digest FROM interruption_approval_inputs WHERE frontier_id IS NULL OR is_change) USING (approval_id)
), delivered AS (
    SELECT frontier_id, file_id
    FROM looking_back JOIN (SELECT DISTINCT frontier_id, point_id FROM frontier_terms) USING (frontier_id) JOIN read_sources USING (month, point_id)
    UNION
    SELECT DISTINCT frontier_id, file_id FROM looking_back JOIN operator_measures USING (month, frontier_id)
    UNION
    SELECT frontier_id, file_id FROM points JOIN read_sources USING (point_id) WHERE month = $month
    UNION
    -- Reads of a neighbouring month, which may close a gap at this one's edge.
    SELECT frontier_id, s.file_id
    FROM points JOIN point_months p USING (point_id) JOIN meter_periods USING (point_id) JOIN delivery_spans s USING (code)
    WHERE month = $month AND kind = 'reads'
        AND ((last_at >= depends_from AND first_at < starts_at) OR (last_at >= ends_at AND first_at < depends_until))
    UNION
    SELECT DISTINCT frontier_id, file_id FROM operator_measures WHERE month = $month
    UNION
    SELECT frontier_id, file_id
    FROM (SELECT DISTINCT frontier_id, zone FROM energy_sales WHERE month = $month AND kind = 'market')
    JOIN invoices USING (frontier_id) JOIN (SELECT plant_id, timezone FROM plants) USING (plant_id)
    JOIN (
        SELECT DISTINCT zone, timezone, file_id FROM applied_prices, (SELECT DISTINCT timezone FROM plants)
        WHERE month = $month AND local_month(interval_start, timezone) = $month
    ) USING (zone, timezone)
), registered AS (
    SELECT frontier_id, file_id, to_json(p)::VARCHAR AS content FROM invoices JOIN plants p USING (plant_id)
    UNION ALL
    SELECT frontier_id, file_id, to_json(f)::VARCHAR FROM frontier_points f WHERE in_force(valid_from, valid_to, $month)
    UNION ALL
    SELECT frontier_id, file_id, to_json(c)::VARCHAR FROM contracts c WHERE in_force(valid_from, valid_to, $month)
    UNION ALL
    SELECT frontier_id, file_id, to_json(r)::VARCHAR FROM specific_remuneration r
    WHERE in_force(valid_from, valid_to, $month)
        OR EXISTS (FROM looking_back b WHERE b.frontier_id = r.frontier_id AND in_force(valid_from, valid_to, b.month))
    UNION ALL
    SELECT frontier_id, file_id, to_json(a)::VARCHAR FROM agent_fees a WHERE in_force(valid_from, valid_to, $month)
    UNION ALL
    SELECT frontier_id, file_id, to_json(p)::VARCHAR
    FROM points JOIN measuring_points p USING (point_id) WHERE in_force(valid_from, valid_to, $month)
    UNION ALL
    SELECT frontier_id, file_id, to_json(m)::VARCHAR
    FROM points JOIN meters m USING (point_id) WHERE in_force(valid_from, valid_to, $month)
    UNION ALL
    SELECT frontier_id, file_id, to_json(c)::VARCHAR
    FROM points JOIN loss_coefficients c USING (point_id) WHERE in_force(valid_from, valid_to, $month)
    UNION ALL
    SELECT frontier_id, file_id, to_json(e)::VARCHAR
    FROM points JOIN point_months USING (point_id) JOIN manual_entries e USING (point_id)
    WHERE month = $month AND interval_start >= least(depends_from, starts_at) AND interval_start < greatest(depends_until, ends_at)
), inputs AS (
    SELECT frontier_id, file_id, reading AS digest FROM delivered JOIN deliveries USING (file_id)
    UNION ALL
    -- Where a row stands in its file is no part of it, and a column added by a later release changes nothing.
    SELECT frontier_id, file_id, md5(string_agg(content, '' ORDER BY content))
    FROM (SELECT * REPLACE (regexp_replace(content, ',"file_(id|row)":\d+|,"\w+":null', '', 'g') AS content) FROM registered)
    GROUP BY frontier_id, file_id
    UNION ALL
    SELECT frontier_id, NULL, $settings_digest FROM invoices
    UNION ALL
    FROM compensating
)
SELECT $month AS month, frontier_id, file_id,
    if(min(digest) = max(digest), min(digest), md5(string_agg(DISTINCT digest, '' ORDER BY digest))) AS digest
FROM inputs SEMI JOIN invoices USING (frontier_id) GROUP BY frontier_id, file_id;

INSERT INTO invoice_history BY NAME
SELECT (SELECT coalesce(max(calculation_id), 0) + 1 FROM calculations) AS calculation_id, * FROM (
    SELECT month, frontier_id, energy_kwh, taxable_amount, vat_amount, total_amount, status, hold_reasons, inputs
    FROM monthly_invoices JOIN (
        SELECT account_id AS frontier_id, list({path: path, identity: identity} ORDER BY identity) AS inputs
        FROM ({{identified_inputs}}) GROUP BY account_id
    ) USING (frontier_id)
    WHERE month = $month
    EXCEPT
    SELECT * EXCLUDE (calculation_id) FROM invoice_history WHERE month = $month
    QUALIFY calculation_id = max(calculation_id) OVER (PARTITION BY frontier_id)
);
