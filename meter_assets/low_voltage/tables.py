"""The tables that low-voltage profiling writes."""

from dataclasses import replace

from meter_assets.low_voltage.kinds import INFLOW, PROFILE, SPECIAL_REGIME, SUPPLIER_ID
from meter_assets.warehouse.tables import (
    BIGINT,
    DATE,
    ENERGY,
    FILE_ID,
    FILE_ROW,
    INTEGER,
    INTERVAL_START,
    MONTH,
    REAL,
    TEXT,
    Column,
    Table,
)

# A household's quarter-hour is a tenth of a kWh, so energy keeps more places until it is allocated.
FINE_ENERGY = "DECIMAL(18,7)"

DAY = Column("day", DATE, "The local day")
FACTOR = Column("factor", REAL, "Energy left for profiled customers, over their profiled energy with losses")
TELEMETERED_WITH_LOSSES = Column("telemetered_with_losses_kwh", ENERGY, "Telemetered energy with losses", "kWh")
PROFILED_WITH_LOSSES = Column("profiled_with_losses_kwh", FINE_ENERGY, "Profiled energy with losses", "kWh")
PREDICTION = (
    Column("predicted_factor", REAL, "What the temperature model expects"),
    Column("predicted_low", REAL, "Lower end of its prediction interval"),
    Column("predicted_high", REAL, "Upper end of its prediction interval"),
)
TEMPERATURE = Column("temperature_c", REAL, "The day's mean temperature", "°C")
PURPOSE = Column(
    "purpose",
    TEXT,
    "A prediction is fitted on earlier months, a forecast on this one too",
    choices=("prediction", "forecast"),
)

PROFILED_ENERGY = Table(
    "lv_profiled_energy",
    "Readings spread over quarter-hours, by supplier and class, before losses.",
    (
        MONTH,
        SUPPLIER_ID,
        PROFILE,
        INTERVAL_START,
        Column("kwh", FINE_ENERGY, "Profiled energy", "kWh"),
        Column("provisional_kwh", FINE_ENERGY, "The part of it that is estimated, for want of a reading", "kWh"),
    ),
    key=("month", "supplier_id", "profile", "interval_start"),
)

READING_TOTALS = Table(
    "lv_reading_totals",
    "What each file of readings gives to a month's profiled energy.",
    (
        MONTH,
        SUPPLIER_ID,
        PROFILE,
        FILE_ID,
        Column("readings", BIGINT, "Readings with a day in the month"),
        Column("read_kwh", FINE_ENERGY, "Their share that falls in the month", "kWh"),
        Column("provisional_kwh", FINE_ENERGY, "Estimated for the days after them", "kWh"),
    ),
    key=("month", "supplier_id", "profile", "file_id"),
)

SUPPLIER_LOADS = Table(
    "lv_supplier_loads",
    "Each supplier's energy on the settled days, before the adjustment factor.",
    (
        MONTH,
        SUPPLIER_ID,
        INTERVAL_START,
        Column("telemetered_kwh", ENERGY, "Telemetered energy before losses", "kWh"),
        TELEMETERED_WITH_LOSSES,
        Column("profiled_kwh", FINE_ENERGY, "Profiled energy before losses", "kWh"),
        Column("provisional_profiled_kwh", FINE_ENERGY, "The part of that which is estimated", "kWh"),
        PROFILED_WITH_LOSSES,
    ),
    key=("month", "supplier_id", "interval_start"),
)

ENERGY_BALANCE = Table(
    "lv_energy_balance",
    "The terms of each settled quarter-hour's adjustment factor, and the balance row it came from.",
    (
        MONTH,
        DAY,
        INTERVAL_START,
        INFLOW,
        SPECIAL_REGIME,
        TELEMETERED_WITH_LOSSES,
        Column("lv_loss_factor", REAL, "Compounded losses from low voltage up, such as 1.167"),
        PROFILED_WITH_LOSSES,
        FACTOR,
        FILE_ID,
        FILE_ROW,
    ),
    key=("month", "interval_start"),
)

SUPPLIER_ENERGY = Table(
    "lv_supplier_energy",
    "Each supplier's energy in each quarter-hour. Together they are inflow plus special regime, to the Wh.",
    (
        MONTH,
        DAY,
        SUPPLIER_ID,
        INTERVAL_START,
        TELEMETERED_WITH_LOSSES,
        Column("adjusted_kwh", ENERGY, "Profiled energy with losses, times the factor", "kWh"),
        Column("total_kwh", ENERGY, "Telemetered with losses, plus adjusted", "kWh"),
        Column("provisional_kwh", ENERGY, "The part of it that rests on estimates of its own customers", "kWh"),
    ),
    key=("month", "supplier_id", "interval_start"),
)

FACTOR_PREDICTIONS = Table(
    "lv_factor_predictions",
    "The factor as predicted from observed temperatures, by a model fitted on earlier months only.",
    (MONTH, DAY, INTERVAL_START, TEMPERATURE, *PREDICTION),
    key=("month", "interval_start"),
)

FACTOR_FORECASTS = Table(
    "lv_factor_forecasts",
    "The factor of the days after a month's last settled one, from forecast temperatures.",
    (
        replace(MONTH, description="The month whose settlement made the forecast"),
        DAY,
        INTERVAL_START,
        TEMPERATURE,
        *PREDICTION,
    ),
)

MODEL_FITS = Table(
    "lv_model_fits",
    "Each fit of the temperature model, and how well it predicted its month.",
    (
        MONTH,
        PURPOSE,
        Column("first_day", DATE, "First day fitted"),
        Column("last_day", DATE, "Last day fitted"),
        Column("days", INTEGER, "Days fitted"),
        Column("heating_below_c", REAL, "Balance temperature of heating", "°C"),
        Column("cooling_above_c", REAL, "Balance temperature of cooling", "°C"),
        Column("mean_lag_days", REAL, "Mean age of the earlier temperatures that count", "days"),
        Column("autocorrelation", REAL, "Of one day's error with the next's"),
        Column("rmse", REAL, "Out-of-sample root mean squared error of the month's quarter-hours", optional=True),
        Column("cv_rmse", REAL, "That error over the mean factor", optional=True),
        Column("baseline_rmse", REAL, "The same error for a constant, the history's mean", optional=True),
        Column("coverage", REAL, "Share of the quarter-hours inside their prediction interval", optional=True),
    ),
    key=("month", "purpose"),
)

MODEL_COEFFICIENTS = Table(
    "lv_model_coefficients",
    "The temperature model's effects on the logarithm of the factor: 0.01 is 1 %.",
    (
        MONTH,
        PURPOSE,
        Column("time_of_day", TEXT, "'day' for the whole day, or the local HH:MM whose departure from it this is"),
        Column("term", TEXT, "The regressor"),
        Column("estimate", REAL, "Its coefficient"),
        Column("standard_error", REAL, "Allowing for autocorrelation"),
        Column("low", REAL, "Lower end of its interval"),
        Column("high", REAL, "Upper end of its interval"),
    ),
    key=("month", "purpose", "time_of_day", "term"),
)

ADJUSTMENT_FACTORS = Table(
    "lv_adjustment_factors",
    "The adjustment factor of each settled quarter-hour, beside the temperature model's prediction.",
    (MONTH, DAY, INTERVAL_START, FACTOR, *(replace(column, optional=True) for column in PREDICTION)),
    view_sql="""SELECT month, day, interval_start, factor, predicted_factor, predicted_low, predicted_high
                FROM lv_energy_balance LEFT JOIN lv_factor_predictions USING (month, day, interval_start)""",
)
