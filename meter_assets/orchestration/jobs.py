"""The assets and jobs of a catalog."""

import inspect
from datetime import date, datetime
from zoneinfo import ZoneInfo

import dagster as dg

from meter_assets.common.errors import MeterAssetsError
from meter_assets.common.months import month_label, month_range
from meter_assets.common.settings import Settings
from meter_assets.orchestration.assets import deliveries_asset, stage_asset
from meter_assets.orchestration.instance import LEDGER
from meter_assets.orchestration.metadata import column_schema
from meter_assets.pipeline.model import Action, Catalog

SETTLE = "settle_month"
TAKE_IN = "take_in_files"


def monthly_partitions(settings: Settings, through: date = date.min) -> dg.MonthlyPartitionsDefinition:
    """From first_month to the month in progress, or to `through` if that is later."""
    today = datetime.now(ZoneInfo(settings.timezone)).date()
    return dg.MonthlyPartitionsDefinition(
        start_date=month_label(settings.first_month),
        fmt="%Y-%m",
        timezone=settings.timezone,
        end_offset=len(month_range(today, max(today, through))),
    )


def build_assets(catalog: Catalog, months: dg.MonthlyPartitionsDefinition) -> list[dg.AssetsDefinition]:
    stages = [
        stage_asset(stage, subject.name, catalog, months) for subject in catalog.subjects for stage in subject.stages
    ]
    return [deliveries_asset(catalog), *stages]


def ledger_asset(catalog: Catalog, months: dg.MonthlyPartitionsDefinition) -> dg.AssetSpec:
    """Shown in the lineage, but not materialisable: a backfill must never issue."""
    table = catalog.tables[LEDGER]
    return dg.AssetSpec(
        LEDGER,
        description=f"{table.description} Issuing is a person's act: launch issue_job, or `meter-assets issue`.",
        deps=[source.stage for subject in catalog.subjects for source in subject.invoice_sources],
        group_name="billing",
        partitions_def=months,
        metadata={"dagster/column_schema": column_schema(table)},
        kinds={"duckdb"},
    )


def action_job(action: Action) -> dg.JobDefinition:
    parameters = list(inspect.signature(action.perform).parameters.values())[1:]
    schema = {
        parameter.name: dg.Field(parameter.annotation)
        if parameter.default is parameter.empty
        else dg.Field(parameter.annotation, default_value=parameter.default)
        for parameter in parameters
    }

    @dg.op(
        name=action.name,
        description=action.description,
        config_schema=schema,
        required_resource_keys={"warehouse"},
    )
    def perform(context: dg.OpExecutionContext) -> None:
        try:
            context.log.info(action.perform(context.resources.warehouse, **context.op_config))
        except MeterAssetsError as error:
            raise dg.Failure(str(error), allow_retries=False) from None

    @dg.job(name=f"{action.name}_job", description=action.description)
    def job() -> None:
        perform()

    return job
