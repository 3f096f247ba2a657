INSERT INTO interruption_approval_amounts BY NAME
SELECT $approval_id AS approval_id, * FROM interruption_compensations WHERE month = $month;

INSERT INTO interruption_approval_inputs BY NAME
WITH inputs AS (
    SELECT NULL AS frontier_id, file_id, reading AS digest FROM deliveries WHERE file_id IN (
        SELECT file_id FROM interruption_windows WHERE month = $month AND counts
        UNION SELECT estimate_file_id FROM interruption_losses WHERE month = $month
    )
    UNION SELECT NULL, NULL, $settings_digest
    -- What is behind a producer's energy and price is what is behind its own invoice.
    UNION SELECT frontier_id, file_id, digest FROM invoice_inputs
    WHERE list_contains($energy_months, month) AND frontier_id IN (SELECT frontier_id FROM interruption_compensations WHERE month = $month)
), identities AS (
    -- An edited registry file is a new delivery, but a change only where it alters a producer's rows.
    SELECT file_id, if(path LIKE 'registry/%', kind, file_id::VARCHAR) AS identity FROM deliveries
), first_approval AS (
    SELECT min(approval_id) AS approval_id FROM interruption_approvals WHERE month = $month
), first_inputs AS (
    FROM interruption_approval_inputs JOIN first_approval USING (approval_id) LEFT JOIN identities USING (file_id)
)
SELECT $approval_id AS approval_id, frontier_id, file_id, digest,
    $approval_id > (FROM first_approval) AND concat(identity, ':', digest) NOT IN (SELECT concat(identity, ':', digest) FROM first_inputs) AS is_change
FROM inputs LEFT JOIN identities USING (file_id)
UNION ALL
SELECT DISTINCT $approval_id, NULL, file_id, 'withdrawn', true
FROM first_inputs JOIN deliveries USING (file_id) WHERE status = 'withdrawn' AND frontier_id NOTNULL;
