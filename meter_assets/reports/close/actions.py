"""What the month still needs from a person."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any, Literal

from meter_assets.pipeline.model import Catalog
from meter_assets.pipeline.report import ReportSection, Task, command
from meter_assets.warehouse.sql import Connection, SqlFiles, execute, records

SQL = SqlFiles(__package__)
REASONS_SHOWN = 4
UNSETTLED = {
    "failed": "Mend the cause, then settle the month again.",
    "out_of_date": "Settle the month.",
    "blocked": "Mend what they wait for.",
}
NOT_TAKEN = {
    "rejected": "Mend the file, or take it out of the inbox.",
    "waiting": "A later run takes it in.",
}


@dataclass(frozen=True)
class Group:
    title: str
    urgency: Literal["stop", "soon", "go"]
    tasks: Sequence[Task]


def action_groups(db: Connection, catalog: Catalog, month: date, sections: Sequence[ReportSection]) -> list[Group]:
    holds = defaultdict(list)
    for row in records(db, SQL.text("holds"), month=month):
        holds[row["total_amount"] is not None, row["held"]].append(row)
    groups = (
        Group("Stages not settled", "stop", list(_unsettled(db, catalog, month))),
        Group("Held invoices", "stop", [_hold(month, rows) for (invoice, _), rows in holds.items() if invoice]),
        Group("Other holds", "stop", [_hold(month, rows) for (invoice, _), rows in holds.items() if not invoice]),
        Group("Files not taken in", "stop", list(_files(db))),
        Group("Verifications due", "soon", list(_verifications(db, month))),
        Group("Objection deadlines", "soon", list(_objections(db, month))),
        *(Group(section.title, "soon", section.tasks) for section in sections),
        Group("Ready to issue", "go", list(_unissued(db, catalog, month))),
    )
    return [group for group in groups if group.tasks]


def _unsettled(db: Connection, catalog: Catalog, month: date) -> Iterator[Task]:
    query = "SELECT stage, state, reason FROM month_states WHERE month = $month AND state <> 'current'"
    rows = sorted(execute(db, query, month=month).fetchall(), key=lambda row: list(catalog.stages).index(row[0]))
    for state, advice in UNSETTLED.items():
        if reasons := [f"{stage}: {reason}" for stage, its_state, reason in rows if its_state == state]:
            commands = [] if state == "blocked" else [command("run", month)]
            yield Task(state.replace("_", " ").capitalize(), reasons, [advice], commands)


def _hold(month: date, rows: list[dict[str, Any]]) -> Task:
    first, reasons = rows[0], [f"{row['reason']} ({row['rule']})" for row in rows]
    if len(reasons) > REASONS_SHOWN + 1:
        rules = ", ".join(dict.fromkeys(row["rule"] for row in rows[REASONS_SHOWN:]))
        reasons[REASONS_SHOWN:] = [f"And {len(reasons) - REASONS_SHOWN:,} more ({rules})"]
    advice = list(dict.fromkeys(row["advice"] for row in rows))
    if first["total_amount"] is None:
        return Task(first["held"], reasons, advice, [command("run", month)])
    # The reason is left empty, which `approve` refuses, so that no placeholder gets into the audit trail.
    approve = command("approve", month, "--reason", "", about=first["held"])
    resolve = approve if all(row["approvable"] for row in rows) else command("run", month)
    commands = [command("explain", month, about=first["held"]), resolve]
    return Task(first["held"], reasons, advice, commands, f"{first['name']} · {first['total_amount']:,} EUR")


def _files(db: Connection) -> Iterator[Task]:
    for path, status, reason in SQL.run(db, "files_not_taken").fetchall():
        yield Task(path, [reason or status], [NOT_TAKEN[status]], ["meter-assets run"], status)


def _verifications(db: Connection, month: date) -> Iterator[Task]:
    """An expired one is listed even when its invoice has been approved."""
    query = """SELECT subject_id, message, advice, plant_id FROM findings JOIN finding_rules USING (rule)
        WHERE month = $month AND rule IN ('verification_due', 'verification_expired')
        ORDER BY rule DESC, message, subject_id"""
    for meter, message, advice, plant in execute(db, query, month=month).fetchall():
        yield Task(meter, [message], [advice], detail=plant or "")


def _objections(db: Connection, month: date) -> Iterator[Task]:
    for row in records(db, "FROM objections WHERE month = $month ORDER BY due_on, frontier_id", month=month):
        figures = f"The operator has {row['published_kwh']:,} kWh; we propose {row['proposed_kwh']:,} kWh"
        advice = f"Send the draft OBCIL file, which is beside this report, by {row['due_on']}."
        yield Task(row["frontier_id"], [figures], [advice], detail=f"Due {row['due_on']}")


def _unissued(db: Connection, catalog: Catalog, month: date) -> Iterator[Task]:
    calculated = " UNION ALL ".join(
        f"SELECT account_id, invoice_type, currency, status, taxable_amount, total_amount FROM ({source.invoices_sql}\n)"
        for subject in catalog.subjects
        for source in subject.invoice_sources
    )
    rows = execute(db, SQL.text("unissued", calculated=calculated), month=month).fetchall()
    reasons = [
        f"{count:,} {'corrective ' if corrective else ''}{kind.replace('_', '-')} invoice{'' if count == 1 else 's'}: "
        f"{amount:,} {currency}"
        for kind, corrective, currency, count, amount in rows
    ]
    if reasons:
        total = sum(row[3] for row in rows)
        commands = [command("issue", month, "--dry-run"), command("issue", month)]
        yield Task(f"{total:,} invoice{'' if total == 1 else 's'}", reasons, commands=commands)
