"""The stage that compares the operator's figures with our own, and chooses what is billed."""

from datetime import date

from meter_assets.common.settings import Settings
from meter_assets.metering.by_plant import reading
from meter_assets.metering.kinds import FRONTIER_POINTS, OPERATOR
from meter_assets.metering.objections import draft_objections, write_objection_file
from meter_assets.metering.operator_tables import OBJECTIONS, RECONCILIATION, RECONCILIATION_INTERVALS
from meter_assets.metering.settings import ReconciliationSettings
from meter_assets.pipeline.findings import raise_findings_from
from meter_assets.pipeline.inputs import in_force, months_delivered
from meter_assets.pipeline.model import Rule, Stage, Upstream
from meter_assets.quality.expectations import Audit, zero
from meter_assets.warehouse.sql import Connection, SqlFiles, execute

SQL = SqlFiles(__package__)


def reconcile(db: Connection, month: date, settings: Settings) -> None:
    from meter_assets.metering.causes import likely_causes

    rules = settings.of(ReconciliationSettings)
    for script in ("macros", "frontier_periods", "reconcile"):
        SQL.run(db, script, month=month, basis=rules.billing_basis)
    causes = likely_causes(db, month)
    execute(
        db,
        """INSERT INTO reconciliation BY NAME SELECT $month AS month, * FROM compared LEFT JOIN (
               SELECT unnest($frontiers::VARCHAR[]) AS frontier_id, unnest($causes::VARCHAR[]) AS likely_cause
           ) USING (frontier_id)""",
        month=month,
        frontiers=list(causes),
        causes=list(causes.values()),
    )
    findings = SQL.text("reconciliation_findings")
    raise_findings_from(db, month, findings, difference_kwh=rules.difference_kwh, hold_pct=rules.hold_difference_pct)
    draft_objections(db, month, rules)


STAGE = Stage(
    "reconciliation",
    "Own against operator's energy, by interval and month, with likely causes, the billing basis and draft objections.",
    reconcile,
    outputs=(RECONCILIATION, RECONCILIATION_INTERVALS, OBJECTIONS),
    gate=(
        Audit(
            "frontiers",
            SQL.text("reconciliation_gate"),
            (
                *zero("Billed energy is our own plus the reconciled difference", "unaccounted_kwh"),
                *zero("Every interval is billed on one basis or the other", "minutes_unbilled"),
            ),
        ),
    ),
    upstream=(Upstream("frontier_totals"), Upstream("operator_measures")),
    inputs={"frontier_points": in_force(FRONTIER_POINTS, "frontier_id", "read_by")},
    settings=(ReconciliationSettings,),
    months_sql=months_delivered(OPERATOR),
    by_plant=reading(
        "net_values", "frontier_totals", "frontier_months", "operator_measures", "formula_history", "billed_energy"
    ),
    rules=(
        Rule(
            "operator_difference", "Send the draft objection in the month's reports, or approve the operator's figures."
        ),
        Rule("operator_incomplete", "Ask the operator for the rest of these intervals."),
    ),
    documents=write_objection_file,
)
