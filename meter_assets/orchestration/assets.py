"""One monthly asset for each stage, with its gate as a blocking check."""

from collections.abc import Iterator, Mapping
from datetime import date

import dagster as dg

from meter_assets.common.months import month_label, parse_month
from meter_assets.orchestration.metadata import column_schema, result_metadata, verdict_metadata
from meter_assets.pipeline.computing import audits_of
from meter_assets.pipeline.model import Catalog, Stage, Upstream
from meter_assets.pipeline.runner import Outcome, run_stage, stored_outcome
from meter_assets.pipeline.session import Session

GATE = "gate"
# A run with this tag leaves alone the stages and months that are current.
ONLY_OUT_OF_DATE = "meter_assets/only_out_of_date"
Events = Iterator[dg.MaterializeResult | dg.AssetCheckResult]


def stage_asset(
    stage: Stage, group: str, catalog: Catalog, months: dg.MonthlyPartitionsDefinition
) -> dg.AssetsDefinition:
    promises = dict.fromkeys(expect.meaning for audit in audits_of(stage) for expect in audit.expectations)
    gate = "\n".join(f"- {meaning}" for meaning in promises if not meaning.endswith("(has a value)"))
    reads_files = [] if any(above.stage != stage.name for above in stage.upstream) else [dg.AssetDep("deliveries")]

    @dg.asset(
        name=stage.name,
        group_name=group,
        description=stage.description,
        deps=[*map(_dependency, stage.upstream), *reads_files],
        partitions_def=months,
        backfill_policy=dg.BackfillPolicy.single_run(),
        check_specs=[
            dg.AssetCheckSpec(GATE, asset=stage.name, blocking=True, description=f"Great Expectations:\n\n{gate}")
        ],
        metadata={
            "dagster/column_schema": column_schema(catalog.tables[stage.name]),
            "tables": ", ".join(dict.fromkeys([stage.name, *(table.name for table in stage.outputs)])),
        },
        kinds={"duckdb"},
        required_resource_keys={"warehouse"},
        output_required=False,
    )
    def settle_months(context: dg.AssetExecutionContext) -> Events:
        session: Session = context.resources.warehouse
        spare_current = ONLY_OUT_OF_DATE in context.run.tags
        outcomes = [_settle(session, stage, parse_month(key), spare_current) for key in context.partition_keys]
        yield from _report(session, stage, outcomes)

    return settle_months


def _dependency(upstream: Upstream) -> dg.AssetDep:
    if upstream.months_back == (0,):
        return dg.AssetDep(upstream.stage)
    mapping = dg.TimeWindowPartitionMapping(
        start_offset=-max(upstream.months_back),
        end_offset=-min(upstream.months_back),
        allow_nonexistent_upstream_partitions=True,
    )
    return dg.AssetDep(upstream.stage, partition_mapping=mapping)


def _settle(session: Session, stage: Stage, month: date, spare_current: bool) -> Outcome:
    state = session.planner.state(stage.name, month)
    if spare_current and state and state.state == "current":
        return stored_outcome(session.db, stage.name, month)
    return run_stage(session, stage.name, month)


def _report(session: Session, stage: Stage, outcomes: list[Outcome]) -> Events:
    failures = [outcome for outcome in outcomes if outcome.error]
    check = dg.AssetCheckResult(check_name=GATE, passed=not failures, metadata=verdict_metadata(outcomes))
    if not failures:
        yield dg.MaterializeResult(metadata=result_metadata(session, stage, outcomes), check_results=[check])
        return
    if any(outcome.verdicts for outcome in failures):
        yield check
    causes = "; ".join(f"{month_label(outcome.month)}: {outcome.error}" for outcome in failures)
    raise dg.Failure(f"{stage.name} was left as it was. {causes}", allow_retries=False)


def deliveries_asset(catalog: Catalog) -> dg.AssetsDefinition:
    @dg.asset(
        group_name="intake",
        description="The registry and the inbox, read and archived. Every run starts with this, whatever it selects.",
        metadata={"dagster/column_schema": column_schema(catalog.tables["deliveries"])},
        check_specs=[
            dg.AssetCheckSpec("no_rejected_files", asset="deliveries", description="Every inbox file was read")
        ],
        kinds={"duckdb"},
        required_resource_keys={"warehouse"},
    )
    def deliveries(context: dg.AssetExecutionContext) -> dg.MaterializeResult:
        session: Session = context.resources.warehouse
        [(count,)] = session.db.execute("SELECT count(*) FROM deliveries").fetchall()
        check = dg.AssetCheckResult(
            passed=not session.inbox.rejected,
            severity=dg.AssetCheckSeverity.WARN,
            metadata={"rejected": _listed(session.inbox.rejected)},
        )
        metadata = {"dagster/row_count": count, "new_files": len(session.inbox.accepted)}
        return dg.MaterializeResult(metadata=metadata, check_results=[check])

    return deliveries


def _listed(reasons: Mapping[str, str]) -> dg.MetadataValue:
    return dg.MetadataValue.json(dict(list(reasons.items())[:100]))
