"""Write, audit, commit: a stage replaces its month in one transaction, and only if its gate passes."""

import time
from dataclasses import asdict, dataclass, field
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING, Literal

import duckdb

from meter_assets.common.errors import MeterAssetsError
from meter_assets.common.months import month_label
from meter_assets.pipeline.computing import audits_of, compute_month
from meter_assets.pipeline.model import Stage
from meter_assets.pipeline.planner import NO_INPUT
from meter_assets.pipeline.storage_errors import is_storage_error
from meter_assets.pipeline.tables import CALCULATIONS, QUALITY_RESULTS
from meter_assets.quality.gate import Verdict, judge_batches
from meter_assets.warehouse.sql import Connection, execute, insert_records, scalar, transaction

if TYPE_CHECKING:
    from meter_assets.pipeline.session import Session


@dataclass
class Outcome:
    stage: str
    month: date
    status: Literal["passed", "failed", "cleared", "skipped", "refused"]
    error: str | None = None
    row_count: int = 0
    verdicts: list[Verdict] = field(default_factory=list)
    documents: list[Path] = field(default_factory=list)


class _GateFailedError(MeterAssetsError):
    pass


def run_stage(session: "Session", name: str, month: date) -> Outcome:
    planner, stage = session.planner, session.catalog.stages[name]
    state = planner.state(name, month)
    if state is None:
        return Outcome(name, month, "skipped")
    if state.fingerprint != NO_INPUT and (unready := planner.unready_upstream(name, month)):
        cause = unready[0]
        trouble = {"out_of_date": "is out of date", "failed": "has failed", "blocked": "is blocked"}[cause.state]
        error = f"{cause.stage} of {month_label(cause.month)} {trouble}"
        outcome = Outcome(name, month, "refused", error)
    else:
        session.progress(f"{month_label(month)} {name}")
        outcome = _replace_month(session, stage, month, state.fingerprint)
    session.outcomes.append(outcome)
    return outcome


def _replace_month(session: "Session", stage: Stage, month: date, fingerprint: str) -> Outcome:
    db, started = session.db, time.perf_counter()
    outcome = Outcome(stage.name, month, "cleared" if fingerprint == NO_INPUT else "passed")
    try:
        with transaction(db):
            _delete_month(session, stage, month)
            if outcome.status == "passed":
                _write_and_audit(session, stage, outcome)
            _remove_outdated_documents(session, outcome)
            # Taken afresh, since which inputs matter can depend on the result: a gap at the month's edge.
            session.planner.forget(stage.name, month)
            _record(session, outcome, session.planner.fingerprint(stage.name, month), started)
    except Exception as error:
        if is_storage_error(error):
            session.storage_error = error
            raise
        expected = isinstance(error, MeterAssetsError | duckdb.Error)
        if not expected:
            session.log_bug()
        outcome.status, outcome.error = "failed", str(error) if expected else f"{type(error).__name__}: {error}"
        with transaction(db):
            _record(session, outcome, fingerprint, started)
        session.planner.forget(stage.name, month)
    session.planner.read_ledger()
    return outcome


def _write_and_audit(session: "Session", stage: Stage, outcome: Outcome) -> None:
    db, month = session.db, outcome.month
    if session.cluster and stage.by_plant:
        computed = session.cluster.compute_month(stage, month)
    else:
        computed = compute_month(db, stage, month, session.settings)
    outcome.verdicts = judge_batches(audits_of(stage), computed.batches)
    failures = [verdict for verdict in outcome.verdicts if verdict.outcome != "passed"]
    if failures:
        raise _GateFailedError("; ".join(f"not so: {verdict.meaning} ({verdict.detail})" for verdict in failures))
    outcome.row_count = computed.row_count
    if stage.documents:
        # Before the commit, so that a month that counts as settled never lacks them.
        outcome.documents = list(stage.documents(db, month, session.settings, session.folder.reports(month)))


def _delete_month(session: "Session", stage: Stage, month: date) -> None:
    db = session.db
    for table in stage.outputs:
        if session.cluster and session.cluster.holds(table):
            session.cluster.delete_month(table, month)
        else:
            execute(db, f"DELETE FROM {table.name} WHERE month = $month", month=month)
    rules = [rule.name for rule in stage.rules]
    execute(db, "DELETE FROM findings WHERE month = $month AND list_contains($rules, rule)", month=month, rules=rules)


def _remove_outdated_documents(session: "Session", outcome: Outcome) -> None:
    """Such as the file of a supplier that the month no longer has."""
    query = "SELECT DISTINCT unnest(documents) FROM calculations WHERE stage = $stage AND month = $month"
    earlier = execute(session.db, query, stage=outcome.stage, month=outcome.month).fetchall()
    for path in {session.folder.root / name for (name,) in earlier} - set(outcome.documents):
        path.unlink(missing_ok=True)


def _record(session: "Session", outcome: Outcome, fingerprint: str, started: float) -> None:
    calculation_id = scalar(session.db, "SELECT coalesce(max(calculation_id), 0) + 1 FROM calculations")
    about = {"calculation_id": calculation_id, "stage": outcome.stage, "month": outcome.month}
    calculation = {
        "run_id": session.run_id,
        "status": outcome.status,
        "fingerprint": fingerprint,
        "calculated_at": session.now(),
        "seconds": time.perf_counter() - started,
        "row_count": outcome.row_count,
        "documents": [session.folder.relative(path) for path in outcome.documents] or None,
        "error": outcome.error,
    }
    insert_records(session.db, CALCULATIONS, [about | calculation])
    insert_records(session.db, QUALITY_RESULTS, (about | asdict(verdict) for verdict in outcome.verdicts))


def stored_outcome(db: Connection, name: str, month: date) -> Outcome:
    """The outcome of a month that is current."""
    [(calculation_id, row_count)] = execute(
        db,
        "SELECT calculation_id, row_count FROM calculations WHERE stage = $name AND month = $month ORDER BY 1 DESC LIMIT 1",
        name=name,
        month=month,
    ).fetchall()
    verdicts = execute(
        db,
        "SELECT audit, meaning, expectation, outcome, rows_checked, detail FROM quality_results WHERE calculation_id = $id",
        id=calculation_id,
    ).fetchall()
    return Outcome(name, month, "passed", row_count=row_count, verdicts=[Verdict(*row) for row in verdicts])
