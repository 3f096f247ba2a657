"""The one way to raise a finding."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass
from datetime import date, datetime
from typing import Literal

from meter_assets.pipeline.tables import FINDINGS
from meter_assets.warehouse.sql import Connection, execute, insert_records


@dataclass(frozen=True)
class Finding:
    subject_id: str
    rule: str
    severity: Literal["hold", "warning"]
    message: str
    plant_id: str | None = None
    first_interval: datetime | None = None
    last_interval: datetime | None = None


def raise_findings(db: Connection, month: date, findings: Iterable[Finding]) -> None:
    insert_records(db, FINDINGS, ({"month": month} | asdict(finding) for finding in findings))


def raise_findings_from(db: Connection, month: date, script: str, /, **parameters: object) -> None:
    """Each statement of the script selects findings, with columns named as Finding's fields."""
    for statement in db.extract_statements(script):
        query = statement.query.strip().removesuffix(";")
        execute(
            db, f"INSERT INTO findings BY NAME SELECT $month AS month, * FROM ({query}\n)", month=month, **parameters
        )
