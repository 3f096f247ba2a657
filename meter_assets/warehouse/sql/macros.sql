-- Arithmetic on TIMESTAMPTZ goes through ICU, which is slow in bulk; whole minutes since 1970 are not.
CREATE TEMP MACRO minute_of(instant) AS epoch_us(instant) // 60000000;
CREATE TEMP MACRO at_minute(minutes) AS make_timestamptz(minutes::BIGINT * 60000000);

CREATE TEMP MACRO next_month(first_day) AS (first_day::DATE + INTERVAL 1 MONTH)::DATE;
CREATE TEMP MACRO local_midnight(local_day, zone_name) AS timezone(zone_name, local_day::DATE::TIMESTAMP);
CREATE TEMP MACRO local_month(instant, zone_name) AS date_trunc('month', timezone(zone_name, instant))::DATE;
CREATE TEMP MACRO local_text(instant, zone_name) AS strftime(timezone(zone_name, instant), '%Y-%m-%d %H:%M');

-- Whether a dated row is in force on any day of a month, and the part of the month that it covers.
CREATE TEMP MACRO in_force(valid_from, valid_to, first_day) AS
    coalesce(valid_from < next_month(first_day), true) AND coalesce(valid_to >= first_day, true);
CREATE TEMP MACRO covered_from(valid_from, first_day, zone_name) AS
    local_midnight(greatest(valid_from, first_day), zone_name);
CREATE TEMP MACRO covered_until(valid_to, first_day, zone_name) AS
    local_midnight(least(valid_to + 1, next_month(first_day)), zone_name);

-- Integer division rounded half away from zero, for a positive divisor. DuckDB's own `/` gives a DOUBLE.
CREATE TEMP MACRO round_div(dividend, divisor) AS sign(dividend) * ((2 * abs(dividend) + divisor) // (2 * divisor));

-- A decimal quotient to 2 or 3 places, exact for operands of up to 9 decimals. NULL unless the divisor is positive.
CREATE TEMP MACRO nanos(number) AS (number::DECIMAL(27,9) * 1000000000::DECIMAL(11,0))::HUGEINT;
CREATE TEMP MACRO divide_to_cents(dividend, divisor) AS
    CASE WHEN divisor > 0 THEN round_div(nanos(dividend) * 100, nanos(divisor))::DECIMAL(18,0) * 0.01 END;
CREATE TEMP MACRO divide_to_thousandths(dividend, divisor) AS
    CASE WHEN divisor > 0 THEN round_div(nanos(dividend) * 1000, nanos(divisor))::DECIMAL(18,0) * 0.001 END;

-- Energy times a ratio, to 3 decimals. The 64-bit product is 50 times faster, and overflows at a million.
CREATE TEMP MACRO scaled(energy, ratio) AS CASE
    WHEN ratio = 1 THEN energy
    WHEN abs(energy) < 499000 AND ratio <= 2 THEN (energy * ratio)::DECIMAL(18,3)
    ELSE (energy::DECIMAL(38,3) * ratio)::DECIMAL(18,3)
END;

-- For gates: the largest difference between two lists of totals, taking NULL as 0.
CREATE TEMP MACRO largest_gap(these, those) AS
    list_max(list_transform(these, lambda one, place: abs(coalesce(one, 0) - coalesce(those[place], 0))));

-- For messages: "1 interval", "2 intervals".
CREATE TEMP MACRO counted(how_many, noun) AS how_many || ' ' || noun || if(how_many = 1, '', 's');
