"""Draft objections to the operator's figures, and their OBCIL file."""

from datetime import date
from decimal import Decimal
from pathlib import Path

from meter_assets.common.files import atomic_path
from meter_assets.common.money import round_half_away
from meter_assets.common.settings import Settings
from meter_assets.common.working_days import add_working_days, public_holidays
from meter_assets.metering.operator_tables import OBJECTIONS
from meter_assets.metering.settings import ReconciliationSettings
from meter_assets.warehouse.sql import Connection, SqlFiles, insert_records, records

SQL = SqlFiles(__package__)
QUANTITIES = [f"{side}_{name}" for name in ("kwh", "q2_kvarh", "q3_kvarh") for side in ("published", "proposed")]


def draft_objections(db: Connection, month: date, rules: ReconciliationSettings) -> None:
    drafts = records(
        db, SQL.text("objections"), month=month, estimate=rules.propose_estimates, difference_kwh=rules.difference_kwh
    )
    for draft in drafts:
        days = rules.distributor_objection_days if draft.pop("read_by") == "distributor" else rules.objection_days
        draft["due_on"] = add_working_days(draft["published_on"], days, public_holidays(rules.objection_calendar))
    insert_records(db, OBJECTIONS, drafts)


def write_objection_file(db: Connection, month: date, settings: Settings, folder: Path) -> list[Path]:
    """The file is named for its earliest deadline."""
    drafts = records(db, "FROM objections WHERE month = $month ORDER BY frontier_id", month=month)
    if not drafts:
        return []
    reason = settings.of(ReconciliationSettings).objection_reason
    lines = [
        [draft["cil"], f"{month:%Y/%m}", reason, *(_whole(draft[name]) for name in QUANTITIES), draft["comment"], "N"]
        for draft in drafts
    ]
    text = "".join("".join(f"{_field(cell)};" for cell in line) + "\r\n" for line in lines)
    target = folder / f"OBCIL_{month:%Y%m}_draft_due_{min(draft['due_on'] for draft in drafts):%Y%m%d}.0"
    with atomic_path(target) as scratch:
        scratch.write_bytes(text.encode("iso-8859-15", errors="replace"))
    return [target]


def _whole(energy: Decimal | None) -> str:
    return "" if energy is None else str(round_half_away(energy, 0))


def _field(text: str) -> str:
    """The layout has no quoting, so a field can hold neither a separator nor a line break."""
    return " ".join(text.replace(";", ",").split())
