-- Billed
SELECT local_text(interval_start, $timezone) AS start, interval_minutes AS minutes, b.ao_kwh AS AO_kWh, basis,
    place(o.file_id, o.file_row) AS published_in
FROM billed_energy b LEFT JOIN operator_measures o USING (month, frontier_id, interval_start, interval_minutes)
WHERE month = $month AND frontier_id = $frontier AND interval_start < $end
    AND minute_of(interval_start) + interval_minutes > minute_of($start::TIMESTAMPTZ) ORDER BY interval_start;

-- Price, in EUR/MWh
SELECT coalesce(local_text(p.interval_start, $timezone), c.kind) AS start, p.interval_minutes AS minutes,
    if(c.kind = 'fixed', c.price_eur_mwh, p.price_eur_mwh)::DOUBLE AS price,
    place(coalesce(p.file_id, c.file_id), coalesce(p.file_row, c.file_row)) AS taken_from
FROM contracts c LEFT JOIN applied_prices p ON c.kind = 'market' AND p.month = $month AND p.zone = c.zone
    AND p.interval_start < $end AND minute_of(p.interval_start) + p.interval_minutes > minute_of($start::TIMESTAMPTZ)
WHERE frontier_id = $frontier AND coalesce(valid_from <= $day, true) AND coalesce(valid_to >= $day, true) ORDER BY p.interval_start;

-- Frontier total
SELECT ao_kwh AS AO_kWh, ai_kwh AS AI_kWh, source AS worst_source, coalesce(formula_ao, replace(points, ' ', ' + ')) AS AO_is,
    formula_ai AS AI_is, place(f.file_id, f.file_row) AS defined_in
FROM frontier_totals JOIN frontier_points f USING (frontier_id)
WHERE month = $month AND frontier_id = $frontier AND interval_start = $start
    AND coalesce(valid_from <= $day, true) AND coalesce(valid_to >= $day, true);

-- Measuring points, in kWh
SELECT point_id AS point, local_text(interval_start, $timezone) AS start, v.source,
    v.ao_kwh AS AO, ao_coefficient::DOUBLE AS times, n.ao_kwh AS net_AO, v.ai_kwh AS AI, ai_coefficient::DOUBLE AS times, n.ai_kwh AS net_AI,
    CASE v.source
        WHEN 'interpolated' THEN 'the straight line between the values on either side of the gap'
        WHEN 'missing' THEN 'nothing: the gap is too long to interpolate'
        WHEN 'manual' THEN format('{} ({}: {})', place(e.file_id, e.file_row), author, reason)
        ELSE place(v.file_id, v.file_row)
    END AS taken_from
FROM validated_measures v JOIN explained_points USING (point_id) JOIN net_values n USING (month, point_id, interval_start)
JOIN applied_coefficients USING (month, point_id) LEFT JOIN manual_entries e USING (point_id, interval_start)
WHERE month = $month AND interval_start >= $start AND interval_start < $end AND interval_start >= starts_at AND interval_start < ends_at
ORDER BY point_id, interval_start;

-- Reads, as delivered
WITH delivered AS (
    SELECT d.*, s.meter_id AS meter, s.point_id, s.role, s.factor, s.read_minutes, s.grid_minutes, l.winner_file_id,
        minute_of(d.interval_start) - minute_of(s.starts_at) AS elapsed, minute_of(d.interval_start) - elapsed % grid_minutes AS start_minute
    FROM delivered_reads d
    JOIN read_sources s ON s.file_id = d.file_id AND s.code = d.meter_id AND s.declared_minutes = coalesce(d.interval_minutes, 0)
        AND d.interval_start >= s.starts_at AND d.interval_start < s.ends_at
    LEFT JOIN superseded_reads l
        ON l.file_id = d.file_id AND l.file_row = d.file_row AND l.interval_start = d.interval_start AND l.code = d.meter_id
    WHERE s.point_id IN (FROM explained_points) AND d.interval_start >= $start AND d.interval_start < $end
)
SELECT meter, role, local_text(d.interval_start, $timezone) AS start, d.ao_kwh AS AO, d.ai_kwh AS AI,
    format('0x{:02X}', d.quality) AS quality, nullif(d.factor, 1)::DOUBLE AS factor, CASE
        WHEN winner_file_id IS NOT NULL THEN 'superseded by ' || (SELECT path FROM deliveries WHERE file_id = winner_file_id)
        WHEN d.grid_minutes % read_minutes <> 0 OR elapsed % read_minutes <> 0 THEN 'rejected: it does not fit the intervals'
        WHEN d.ao_kwh IS NULL THEN 'invalid: AO is blank'
        WHEN least(d.ao_kwh, d.ai_kwh) < 0 THEN 'invalid: negative'
        WHEN d.quality & getvariable('invalid_bits') <> 0 THEN 'invalid: its quality byte says so'
        WHEN greatest(j.ao_kwh, j.ai_kwh) > limit_kwh THEN format('invalid: above the limit of {} kWh', limit_kwh::VARCHAR)
        WHEN verdict = 2 THEN 'invalid: another part of its interval is absent or invalid'
        WHEN v.source = role THEN if(verdict = 1, 'chosen, though suspect', 'chosen')
        WHEN verdict = 1 THEN 'suspect: its quality byte says so'
        ELSE format('clean, but {} comes first', v.source)
    END AS outcome, place(d.file_id, d.file_row) AS found_in
FROM delivered d
LEFT JOIN (FROM judged_reads WHERE start_minute >= minute_of($start::TIMESTAMPTZ) AND start_minute < minute_of($end::TIMESTAMPTZ)) j
    ON j.point_id = d.point_id AND j.role_rank = source_rank(role) AND j.start_minute = d.start_minute
LEFT JOIN (FROM validated_measures WHERE month = $month AND interval_start >= $start AND interval_start < $end) v
    ON v.point_id = d.point_id AND minute_of(v.interval_start) = d.start_minute
ORDER BY d.point_id, source_rank(role), d.interval_start, winner_file_id NULLS FIRST;
