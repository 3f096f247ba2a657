WITH stated AS (
    SELECT line_id, count(*) AS results, max(intervals) AS intervals, min(u_mwh) AS lowest_u,
        map(list(quantity), list(value_mwh)) AS mwh
    FROM ecp_results WHERE month = $month GROUP BY line_id
), summed AS (
    SELECT line_id, count(*) AS intervals, [sum(energy_a_mwh), sum(energy_b_mwh), sum(virtual_point_mwh)] AS mwh
    FROM ecp_intervals WHERE month = $month GROUP BY line_id
)
SELECT line_id,
    abs(coalesce(results, 0) - {{results}}) + abs(coalesce(r.intervals, 0) - coalesce(i.intervals, 0)) AS unaccounted,
    largest_gap([r.mwh['energy_a'], r.mwh['energy_b'], r.mwh['virtual_point']], i.mwh) AS off_intervals_mwh,
    largest_gap(
        [r.mwh['losses'], r.mwh['losses'], r.mwh['virtual_point']],
        [r.mwh['energy_a'] - r.mwh['energy_b'], r.mwh['losses_a'] + r.mwh['losses_b'], r.mwh['energy_a'] - r.mwh['losses_a']]
    ) AS unbalanced_mwh,
    list_max(list_transform({{totals}}, lambda name: abs(r.mwh[name] - r.mwh[name || '_a_to_b'] - r.mwh[name || '_b_to_a'])))
        AS off_directions_mwh,
    lowest_u
FROM stated r FULL JOIN summed i USING (line_id);
