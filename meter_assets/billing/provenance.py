"""Which files are behind an invoice, and which of them explain a change."""

from collections.abc import Iterable, Mapping
from datetime import date

from meter_assets.common.files import digest
from meter_assets.common.settings import Settings
from meter_assets.warehouse.sql import Connection, SqlFiles, execute

SQL = SqlFiles(__package__)
ENERGY_INPUTS = "SELECT frontier_id AS account_id, file_id, digest FROM invoice_inputs WHERE month = $month"
SECTIONS_BEHIND_AMOUNTS = ("validation", "reconciliation", "billing")


def identified(inputs_sql: str) -> str:
    return SQL.text("identified_inputs", inputs=inputs_sql)


def record_inputs(db: Connection, month: date, settings: Settings) -> None:
    """Fill invoice_inputs, and add to invoice_history the invoices that this calculation changes."""
    chosen = [settings.sections[name] for name in SECTIONS_BEHIND_AMOUNTS if name in settings.sections]
    changed = [values for section in chosen if (values := section.model_dump(mode="json", exclude_defaults=True))]
    script = SQL.text("invoice_inputs", identified_inputs=identified(ENERGY_INPUTS))
    execute(db, script, month=month, settings_digest=digest(settings.timezone, changed))


def changed_inputs(before: Iterable[Mapping[str, str]], after: Iterable[Mapping[str, str]]) -> list[str]:
    """The paths of the inputs that are new or different, then of those that no longer count."""
    old, new = ({entry["identity"]: entry["path"] for entry in inputs} for inputs in (before, after))
    arrived = {path for identity, path in new.items() if identity not in old}
    gone = {path for identity, path in old.items() if identity not in new} - arrived
    return [*sorted(arrived), *(f"{path} (no longer counts)" for path in sorted(gone))]
