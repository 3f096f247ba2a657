"""The stage that regresses the factor on temperature. It stands apart, so that no weather file holds up a settlement."""

from collections.abc import Mapping
from datetime import date

from meter_assets.common.settings import Settings
from meter_assets.intake.kinds import Kind
from meter_assets.intake.precedence import ranked
from meter_assets.low_voltage.deliveries import MONTHS, conflict_rule
from meter_assets.low_voltage.kinds import FACTOR_HISTORY, SQL, TEMPERATURE_FORECASTS, TEMPERATURES
from meter_assets.low_voltage.settings import (
    LONGEST_FORECAST_DAYS,
    LONGEST_HISTORY_MONTHS,
    TemperatureModelSettings,
    zone_of,
)
from meter_assets.low_voltage.tables import FACTOR_FORECASTS, FACTOR_PREDICTIONS, MODEL_COEFFICIENTS, MODEL_FITS
from meter_assets.pipeline.findings import raise_findings_from
from meter_assets.pipeline.inputs import MONTH_START, files_between
from meter_assets.pipeline.model import Rule, Stage, Upstream
from meter_assets.quality.expectations import Audit, zero
from meter_assets.warehouse.sql import Connection

CONFLICTS = conflict_rule("conflicting_model_inputs")
EARLIEST_DAY = f"($month::DATE - INTERVAL {LONGEST_HISTORY_MONTHS} MONTH)::DATE"


def daily_temperatures(kind: Kind, first_day: str, last_day: str) -> str:
    """A query of day, temperature_c and contested, between two SQL dates."""
    winners = ranked("FROM known", kind.table.key, ("temperature_c",))
    return SQL.text("daily_temperatures", table=kind.table.name, first_day=first_day, last_day=last_day, ranked=winners)


OBSERVED = daily_temperatures(TEMPERATURES, EARLIEST_DAY, "last_day($month)")
FORECAST = daily_temperatures(TEMPERATURE_FORECASTS, "$month::DATE", f"last_day($month) + {LONGEST_FORECAST_DAYS}")
UNDATED = SQL.text("undated_temperatures")


def predict_factors(db: Connection, month: date, settings: Settings) -> None:
    from meter_assets.low_voltage.fitting import predict_month

    predict_month(db, month, settings)
    raise_findings_from(db, month, UNDATED)


def plots(db: Connection, month: date, settings: Settings) -> Mapping[str, str]:
    from meter_assets.low_voltage.plots import model_plots

    return model_plots(db, month, settings)


STAGE = Stage(
    "lv_factor_predictions",
    "The adjustment factor regressed on temperature and the calendar: the month predicted from earlier ones, and a forecast.",
    predict_factors,
    outputs=(FACTOR_PREDICTIONS, FACTOR_FORECASTS, MODEL_FITS, MODEL_COEFFICIENTS),
    gate=(
        Audit(
            "fits",
            SQL.text("prediction_gate"),
            (
                *zero("Nothing is predicted by a model that was fitted on it", "sees_itself"),
                *zero("Each prediction is finite and inside its interval", "disordered"),
                *zero("No quarter-hour is predicted twice", "repeated"),
            ),
        ),
    ),
    upstream=(
        Upstream(
            "lv_adjustment_factors",
            months_back=tuple(range(LONGEST_HISTORY_MONTHS + 1)),
            narrow=lambda settings, month: range(settings.of(TemperatureModelSettings).history_months + 1),
        ),
    ),
    inputs={
        "observed": OBSERVED,
        "forecast": FORECAST,
        "undated": UNDATED,
        "history": files_between(FACTOR_HISTORY, f"local_midnight({EARLIEST_DAY}, $timezone)", MONTH_START),
    },
    settings=(TemperatureModelSettings,),
    months_sql=MONTHS,
    timezone=zone_of,
    rules=(
        Rule(
            "too_little_factor_history",
            "Put earlier factors in inbox/lv_factor_history and their temperatures in inbox/temperatures, or wait.",
            approvable=False,
        ),
        Rule("temperature_gap", "Put those days' temperatures in inbox/temperatures.", approvable=False),
        CONFLICTS,
    ),
    metadata=plots,
)
