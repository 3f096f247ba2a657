"""What starts runs while nobody is watching."""

from datetime import UTC, date, datetime, timedelta
from itertools import takewhile
from typing import Any

import dagster as dg

from meter_assets.common.files import digest
from meter_assets.common.folder import DataFolder
from meter_assets.common.months import add_months, month_label, parse_month
from meter_assets.common.settings import AutomationSettings, Settings
from meter_assets.orchestration.assets import ONLY_OUT_OF_DATE
from meter_assets.pipeline.lock import is_locked
from meter_assets.pipeline.snapshot import load_snapshot, surroundings


def input_sensor(
    folder: DataFolder, settings: Settings, months: dg.MonthlyPartitionsDefinition, take_in: Any, settle: Any
) -> dg.SensorDefinition:
    automation = settings.of(AutomationSettings)

    @dg.sensor(
        jobs=[take_in, settle],
        description="Takes in a changed inbox, registry or settings, then settles the months that this affects.",
        minimum_interval_seconds=automation.watch_seconds,
        default_status=dg.DefaultSensorStatus.RUNNING if automation.enabled else dg.DefaultSensorStatus.STOPPED,
    )
    def input_changes() -> dg.RunRequest | dg.SkipReason:
        if not folder.settings.exists() or is_locked(folder):
            return dg.SkipReason("A run is under way, or there is no data folder")
        snapshot, signature = load_snapshot(folder), folder.signature()
        # The time in a run key lets an attempt that was killed or refused be made again, but not at every tick.
        now = datetime.now(UTC)
        retry = f"{now:%F %H:%M}" if snapshot and snapshot.files_waiting else f"{now:%F %H}"
        if (
            not snapshot
            or snapshot.files_waiting
            or (snapshot.signature, snapshot.surroundings) != (signature, surroundings(folder))
        ):
            return dg.RunRequest(job_name=take_in.name, run_key=digest(signature, retry, snapshot))
        known = set(months.get_partition_keys())
        stretch = first_stretch([parse_month(key) for key in snapshot.pending if key in known])
        if not stretch:
            return dg.SkipReason("No month is out of date")
        tags = {
            ONLY_OUT_OF_DATE: "yes",
            "dagster/asset_partition_range_start": month_label(stretch[0]),
            "dagster/asset_partition_range_end": month_label(stretch[-1]),
        }
        return dg.RunRequest(job_name=settle.name, run_key=digest(signature, retry, snapshot.pending), tags=tags)

    return input_changes


def first_stretch(months: list[date]) -> list[date]:
    """The earliest run of consecutive months. Later ones wait for another tick, since they may build on it."""
    ordered = sorted(months)
    return [
        month for _, month in takewhile(lambda item: item[1] == add_months(ordered[0], item[0]), enumerate(ordered))
    ]


def schedule(period: str, job: Any, settings: Settings) -> dg.ScheduleDefinition:
    """`monthly` settles last month; `daily` settles the month that yesterday was in."""
    automation = settings.of(AutomationSettings)

    def request(context: dg.ScheduleEvaluationContext) -> dg.RunRequest | dg.SkipReason:
        today = context.scheduled_execution_time.date()
        month = add_months(today, -1) if period == "monthly" else (today - timedelta(days=1)).replace(day=1)
        if month < settings.first_month:
            return dg.SkipReason(f"{month_label(month)} is before first_month")
        return dg.RunRequest(partition_key=month_label(month), tags={ONLY_OUT_OF_DATE: "yes"})

    return dg.ScheduleDefinition(
        name=f"{period}_settlement",
        job=job,
        cron_schedule=automation.monthly_cron if period == "monthly" else automation.daily_cron,
        execution_timezone=settings.timezone,
        execution_fn=request,
        description="Settles last month." if period == "monthly" else "Settles the month in progress up to yesterday.",
        default_status=dg.DefaultScheduleStatus.RUNNING if automation.enabled else dg.DefaultScheduleStatus.STOPPED,
    )
