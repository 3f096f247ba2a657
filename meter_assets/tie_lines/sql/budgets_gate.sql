WITH budgets AS (
    SELECT line_id, quantity, sum(share) AS shares, sqrt(greatest(sum(variance_mwh2), 0)) AS u_mwh,
        max(abs(contribution_mwh - sensitivity * standard_uncertainty)) AS off_product
    FROM ecp_uncertainty_budgets WHERE month = $month GROUP BY ALL
)
SELECT line_id || ' ' || quantity AS result,
    abs(coalesce(r.u_mwh, -1) - coalesce(b.u_mwh, 0)) AS off_uncertainty_mwh,
    if(r.u_mwh > 0, abs(coalesce(shares, 0) - 1), 0) AS off_shares,
    coalesce(off_product, 0) AS off_product_mwh,
    (m.trials IS NULL)::INTEGER AS not_simulated
FROM (FROM ecp_results WHERE month = $month) r
FULL JOIN budgets b USING (line_id, quantity)
LEFT JOIN (FROM ecp_monte_carlo WHERE month = $month) m USING (line_id, quantity);
