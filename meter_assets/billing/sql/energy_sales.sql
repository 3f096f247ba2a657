CREATE OR REPLACE TEMP TABLE contract_periods AS SELECT row_number() OVER ()::INTEGER AS contract, * FROM ({{contracts}});

-- Prices are laid out by the minute, so that any length of price meets any length of energy, and a quarter-hourly
-- correction of an hourly price takes its place.
CREATE OR REPLACE TEMP TABLE delivered_minutes AS
WITH zones AS (
    SELECT zone, minute_of(min(starts_at)) AS first_minute, minute_of(max(ends_at)) AS end_minute
    FROM contract_periods WHERE kind = 'market' GROUP BY zone
)
SELECT zone, interval_start, price_eur_mwh, file_id, file_row, unnest(range(
    greatest(minute_of(interval_start), first_minute), least(minute_of(interval_start) + interval_minutes, end_minute)
)) AS price_minute
FROM delivered_prices JOIN zones USING (zone)
WHERE interval_start >= ($month::DATE - 2)::TIMESTAMPTZ AND interval_start < (next_month($month) + 1)::TIMESTAMPTZ;

CREATE OR REPLACE TEMP TABLE minute_prices AS {{ranked_minutes}};

INSERT INTO applied_prices BY NAME
SELECT $month AS month, zone, at_minute(min(price_minute)) AS interval_start, count(*) AS interval_minutes,
    price_eur_mwh, file_id, file_row
FROM (
    SELECT * RENAME (interval_start AS delivered_start),
        price_minute - row_number() OVER (PARTITION BY zone, file_id, interval_start ORDER BY price_minute) AS stretch
    FROM minute_prices WHERE wins
)
GROUP BY zone, delivered_start, price_eur_mwh, file_id, file_row, stretch ORDER BY zone, min(price_minute);

-- Sixty times the mean price, in millionths: a whole number for every interval that divides an hour.
CREATE OR REPLACE TEMP TABLE interval_prices AS
WITH lengths AS (
    SELECT unnest(interval_lengths) AS length FROM frontier_months WHERE month = $month
    UNION SELECT DISTINCT interval_minutes FROM operator_measures WHERE month = $month
), grids AS (
    SELECT DISTINCT zone, length, minute_of(starts_at) % length AS phase FROM contract_periods, lengths WHERE kind = 'market'
)
SELECT zone, length, at_minute(price_minute - (price_minute - phase) % length) AS starts_at,
    (sum(price_eur_mwh) * 1000000 * (60 // length))::BIGINT AS sixtyfold_price
FROM minute_prices JOIN grids USING (zone) WHERE wins
GROUP BY zone, length, price_minute - (price_minute - phase) % length HAVING count(*) = length;

INSERT INTO energy_sales BY NAME
WITH priced AS NOT MATERIALIZED (
    SELECT b.frontier_id, contract, basis, interval_start, ao_kwh, sixtyfold_price,
        ao_kwh <> 0 AND sixtyfold_price IS NULL AND c.kind IS DISTINCT FROM 'fixed' AS unpriced
    FROM billed_energy b
    LEFT JOIN contract_periods c ON c.frontier_id = b.frontier_id AND interval_start >= c.starts_at AND interval_start < c.ends_at
    LEFT JOIN interval_prices p
        ON p.zone = if(c.kind = 'market', c.zone, NULL) AND p.length = b.interval_minutes AND p.starts_at = b.interval_start
    WHERE month = $month
), sums AS (
    SELECT frontier_id, contract, basis, sum(ao_kwh) AS energy_kwh, count(*) AS interval_count,
        coalesce(sum(ao_kwh) FILTER (unpriced), 0) AS unpriced_kwh,
        min(interval_start) FILTER (unpriced) AS first_unpriced, max(interval_start) FILTER (unpriced) AS last_unpriced,
        sum((ao_kwh * 1000)::BIGINT::HUGEINT * sixtyfold_price) FILTER (sixtyfold_price IS NOT NULL) AS market_value
    FROM priced GROUP BY frontier_id, contract, basis
)
SELECT $month AS month, s.* EXCLUDE (contract, market_value), starts_at AS contract_start, kind, zone,
    if(kind = 'fixed', price_eur_mwh, NULL) AS price_eur_mwh, vat_rate,
    CASE WHEN kind = 'fixed' THEN energy_kwh * price_eur_mwh * 0.001
        -- Thousandths of a kWh times sixtyfold millionths of a euro per MWh, in units of 1e-15 euro.
        ELSE round_div(coalesce(market_value, 0) * 50, 3)::DECIMAL(38,0) * 0.000000000000001
    END AS amount
FROM sums s LEFT JOIN contract_periods USING (contract);
