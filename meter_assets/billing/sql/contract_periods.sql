SELECT frontier_id, kind, zone, price_eur_mwh, vat_rate, timezone,
    covered_from(c.valid_from, $month, timezone) AS starts_at, covered_until(c.valid_to, $month, timezone) AS ends_at
FROM contracts c JOIN (SELECT DISTINCT frontier_id, timezone FROM frontier_codes) USING (frontier_id)
WHERE in_force(c.valid_from, c.valid_to, $month);
