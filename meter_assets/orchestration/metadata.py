"""What an asset's page shows."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

import dagster as dg

from meter_assets.common.months import month_label
from meter_assets.pipeline.model import Stage
from meter_assets.pipeline.report import report_path
from meter_assets.pipeline.runner import Outcome
from meter_assets.pipeline.session import Session
from meter_assets.warehouse.sql import execute
from meter_assets.warehouse.tables import Table

PREVIEW_ROWS = 8
DOCUMENTS_LINKED = 5


def column_schema(table: Table) -> dg.TableSchema:
    return dg.TableSchema(
        [
            dg.TableColumn(
                column.name, column.type, column.comment, dg.TableColumnConstraints(nullable=column.optional)
            )
            for column in table.columns
        ]
    )


def result_metadata(session: Session, stage: Stage, outcomes: Sequence[Outcome]) -> dict[str, Any]:
    """Of a range of months, the last with a result is previewed."""
    metadata: dict[str, Any] = {"dagster/row_count": sum(outcome.row_count for outcome in outcomes)}
    settled = [outcome for outcome in outcomes if outcome.status == "passed"]
    if not settled:
        return metadata | {"note": "There is no input for this month."}
    db, month = session.db, settled[-1].month
    preview = execute(db, f"FROM {stage.name} WHERE month = $month LIMIT {PREVIEW_ROWS}", month=month)
    metadata["preview"] = _markdown_table([column[0] for column in preview.description], preview.fetchall())
    findings = execute(
        db,
        """SELECT rule, severity, count(*) FROM findings JOIN finding_rules USING (rule)
           WHERE month = $month AND stage = $stage GROUP BY ALL ORDER BY severity, rule""",
        month=month,
        stage=stage.name,
    ).fetchall()
    if findings:
        metadata["findings"] = _markdown_table(("rule", "severity", "count"), findings)
    for path in settled[-1].documents[:DOCUMENTS_LINKED]:
        metadata[path.name] = dg.MetadataValue.path(path)
    if any(source.stage == stage.name for subject in session.catalog.subjects for source in subject.invoice_sources):
        # It is written as the run ends.
        metadata["close_report"] = dg.MetadataValue.path(report_path(session.folder, month))
    if stage.metadata:
        metadata |= {
            title: dg.MetadataValue.md(text) for title, text in stage.metadata(db, month, session.settings).items()
        }
    return metadata


def verdict_metadata(outcomes: Sequence[Outcome]) -> dict[str, Any]:
    verdicts = [(outcome.month, verdict) for outcome in outcomes for verdict in outcome.verdicts]
    failed = [(month, verdict) for month, verdict in verdicts if verdict.outcome != "passed"]
    shown = [
        (month_label(month), v.meaning, v.outcome, v.rows_checked, v.detail) for month, v in failed or verdicts[-40:]
    ]
    return {
        "expectations": len(verdicts),
        "failed": len(failed),
        "verdicts": _markdown_table(("month", "expectation", "outcome", "rows", "detail"), shown),
    }


def _markdown_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> dg.MetadataValue:
    lines = [map(_plain, header), ["---"] * len(header), *(map(_plain, row) for row in rows)]
    return dg.MetadataValue.md("\n".join(f"| {' | '.join(cells)} |" for cells in lines))


def _plain(value: object) -> str:
    return "" if value is None else re.sub(r"([\\`*_\[\]<>|!&])", r"\\\1", " ".join(str(value).split()))
