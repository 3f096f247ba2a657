"""The stage that adds losses and works out the adjustment factor, for the days whose data are complete."""

from datetime import date

from meter_assets.common.settings import Settings
from meter_assets.low_voltage.deliveries import (
    IN_MONTH,
    MONTHS,
    conflict_findings,
    conflict_rule,
    quarter_hours,
    ranked_rows,
)
from meter_assets.low_voltage.kinds import LOSS_PROFILES, SQL, SYSTEM_BALANCE, TELEMETERED
from meter_assets.low_voltage.settings import LowVoltageSettings, zone_of
from meter_assets.low_voltage.tables import ENERGY_BALANCE, SUPPLIER_LOADS
from meter_assets.pipeline.findings import raise_findings_from
from meter_assets.pipeline.inputs import MONTH_END, files_between
from meter_assets.pipeline.model import Rule, Stage, Upstream
from meter_assets.quality.expectations import Audit, between, zero
from meter_assets.warehouse.sql import Connection, execute

CONFLICTS = conflict_rule("conflicting_balance_inputs")
SERIES = {"balance": SYSTEM_BALANCE, "losses": LOSS_PROFILES, "telemetered": TELEMETERED}
# Once telemetered energy has ever come, a day without any is waiting for it.
EXPECTS_TELEMETERED = f"SELECT DISTINCT kind FROM delivery_spans WHERE kind = 'telemetered' AND first_at < {MONTH_END}"


def compute_factors(db: Connection, month: date, settings: Settings) -> None:
    limits, timezone = settings.of(LowVoltageSettings), zone_of(settings)
    script = SQL.text(
        "adjustment_factors",
        grid=quarter_hours("$month", "last_day($month)"),
        expects_telemetered=EXPECTS_TELEMETERED,
        **{name: ranked_rows(kind, IN_MONTH) for name, kind in SERIES.items()},
    )
    execute(db, script, month=month, timezone=timezone)
    raise_findings_from(
        db,
        month,
        "".join(conflict_findings(kind, name, CONFLICTS) for name, kind in SERIES.items())
        + SQL.text("factor_findings"),
        timezone=timezone,
        lowest=limits.lowest_daily_factor,
        highest=limits.highest_daily_factor,
    )


STAGE = Stage(
    "lv_adjustment_factors",
    "The factor that makes profiled energy with losses fill what telemetered customers leave of the system's.",
    compute_factors,
    outputs=(ENERGY_BALANCE, SUPPLIER_LOADS),
    gate=(
        Audit(
            "days",
            SQL.text("factor_gate"),
            (
                *zero("A settled day has all its quarter-hours", "broken"),
                *between("The factor closes the balance in every quarter-hour", "gap_kwh", 0, 0.001),
            ),
        ),
    ),
    upstream=(Upstream("lv_profiled_energy"),),
    inputs={name: files_between(kind) for name, kind in SERIES.items()} | {"expected": EXPECTS_TELEMETERED},
    settings=(LowVoltageSettings,),
    months_sql=MONTHS,
    timezone=zone_of,
    rules=(
        Rule("lv_days_not_settled", "Deliver what those days lack; the next run settles them.", approvable=False),
        Rule(
            "unusual_adjustment_factor",
            "Look for missing readings or telemetered energy, and compare with predicted_factor.",
            approvable=False,
        ),
        Rule("missing_telemetered_energy", "Deliver those quarter-hours, with 0 if that is right.", approvable=False),
        CONFLICTS,
    ),
)
