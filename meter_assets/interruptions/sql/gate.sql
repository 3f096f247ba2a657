WITH lost AS (
    SELECT event_start, frontier_id, sum(lost_kwh) AS lost_kwh FROM interruption_losses WHERE month = $month GROUP BY ALL
), amounts AS (
    SELECT event_start, count(*) AS row_count, sum(amount) AS balance, sum(amount) FILTER (role = 'ordered') AS received,
        count_if(role = 'ordered') AS ordered_count, sum(abs(c.lost_kwh - coalesce(lost.lost_kwh, 0))) AS lost_gap,
        count_if(role = 'payer' AND lost.frontier_id NOTNULL) AS ordered_payers,
        -- The price shown is within half a millionth of the one used.
        count_if(role = 'ordered'
            AND abs(amount - c.lost_kwh::DECIMAL(38,4) * price_eur_mwh * 0.001) > 0.005 + c.lost_kwh * 0.000000001) AS mispriced
    FROM interruption_compensations c LEFT JOIN lost USING (event_start, frontier_id) WHERE month = $month GROUP BY event_start
)
SELECT strftime(make_timestamp(epoch_us(event_start)), '%Y-%m-%d %H:%M UTC') AS event, coalesce(balance, 0) AS balance,
    if(status = 'held', 0, abs(e.amount - coalesce(received, 0)) + abs(e.ordered_count - coalesce(a.ordered_count, 0))) AS total_gap,
    coalesce(lost_gap, 0) AS lost_gap, coalesce(ordered_payers, 0) AS ordered_payers, coalesce(mispriced, 0) AS mispriced,
    if(status = 'held', coalesce(row_count, 0), 0) AS held_amounts
FROM (FROM interruption_events WHERE month = $month) e FULL JOIN amounts a USING (event_start);
