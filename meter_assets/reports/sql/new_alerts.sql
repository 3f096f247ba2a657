WITH alerts AS (
    SELECT 'failed_gate' AS kind, stage AS subject_id, month || fingerprint AS news,
        format('{} of {} failed: {}', stage, strftime(month, '%Y-%m'), reason) AS message
    FROM month_states WHERE state = 'failed'
    UNION ALL
    SELECT 'held_invoice', frontier_id, month || hold_reasons || (
            -- An approval that has lapsed makes the same hold news again.
            SELECT count(*) FROM invoice_approvals a WHERE a.month = i.month AND a.frontier_id = i.frontier_id),
        format('The invoice of {} for {} is held: {}', frontier_id, strftime(month, '%Y-%m'), hold_reasons)
    FROM monthly_invoices i WHERE status = 'held'
    UNION ALL
    SELECT 'held_invoice', subject_id, month || rule,
        format('{} is held in {} by {}: {}', subject_id, strftime(month, '%Y-%m'), rule, min(message))
    FROM findings WHERE severity = 'hold' AND plant_id IS NULL GROUP BY month, subject_id, rule
    UNION ALL
    SELECT 'rejected_file', path, reason, format('{} was rejected: {}', path, reason) FROM inbox_files WHERE status = 'rejected'
    UNION ALL
    SELECT 'verification_due', subject_id, message, format('{}: {}', subject_id, message)
    FROM findings WHERE rule = 'verification_due'
)
SELECT DISTINCT md5(concat_ws('|', kind, subject_id, news)) AS alert_key, kind, subject_id, message
FROM alerts WHERE alert_key NOT IN (SELECT alert_key FROM sent_alerts WHERE channel = $channel) ORDER BY kind, message;
