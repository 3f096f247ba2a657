-- The instants, in microseconds, at which a zone's clocks show a time: under the offset of the day before or the day after.
-- `closing_us` is the instant that ends an interval when the clocks reach that time under the earlier offset.
SELECT zone, wall_us,
    CASE WHEN fits_before THEN before_us WHEN fits_after THEN after_us END AS early_us,
    CASE WHEN fits_after THEN after_us WHEN fits_before THEN before_us END AS late_us,
    CASE WHEN before_us = after_us OR epoch_us(timezone(zone, make_timestamptz(before_us - 1000000))) = wall_us - 1000000
        THEN before_us
    END AS closing_us
FROM (
    SELECT zone, wall_us,
        epoch_us(timezone(zone, make_timestamp(wall_us - 86400000000))) + 86400000000 AS before_us,
        epoch_us(timezone(zone, make_timestamp(wall_us + 86400000000))) - 86400000000 AS after_us,
        before_us = after_us OR epoch_us(timezone(zone, make_timestamptz(before_us))) = wall_us AS fits_before,
        before_us = after_us OR epoch_us(timezone(zone, make_timestamptz(after_us))) = wall_us AS fits_after
    FROM (SELECT DISTINCT zone, wall_us FROM {{walls}})
);
