CREATE OR REPLACE TEMP MACRO place(of_file, row_number) AS
    (SELECT path FROM deliveries known WHERE known.file_id = of_file) || ', row ' || row_number;

CREATE OR REPLACE TEMP TABLE explained_points AS
SELECT DISTINCT point_id FROM frontier_terms WHERE frontier_id = $frontier AND in_force(valid_from, valid_to, $month);

-- This month is not settled as it stands, so the figures below may not agree with the registry and files shown
SELECT stage, replace(state, '_', ' ') AS state, reason FROM month_states
WHERE month = $month AND stage = 'monthly_invoices' AND state <> 'current';
