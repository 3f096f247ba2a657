"""One interval of an invoice."""

from datetime import UTC, date, datetime, timedelta
from zoneinfo import ZoneInfo

from meter_assets.common.errors import UsageError
from meter_assets.common.months import month_label
from meter_assets.common.settings import Settings
from meter_assets.common.workbook import Sheet
from meter_assets.metering.settings import ValidationSettings
from meter_assets.metering.validation import judge_month
from meter_assets.reports.explain.sections import query_sections
from meter_assets.warehouse.sql import Connection, execute


def explain_interval(
    db: Connection, settings: Settings, frontier: str, month: date, timezone: str, at: str
) -> list[Sheet]:
    zone = ZoneInfo(timezone)
    found = execute(
        db,
        """SELECT interval_start, interval_minutes FROM frontier_totals WHERE month = $month AND frontier_id = $frontier
           AND minute_of($instant::TIMESTAMPTZ) - minute_of(interval_start) BETWEEN 0 AND interval_minutes - 1""",
        month=month,
        frontier=frontier,
        instant=_parse_time(at, zone),
    ).fetchall()
    if not found:
        raise UsageError(f"{frontier} has no interval at {at} in {month_label(month)}")
    [(start, minutes)] = found
    judge_month(db, month, settings.of(ValidationSettings))
    end, day = start + timedelta(minutes=minutes), start.astimezone(zone).date()
    return query_sections(
        db, "interval", frontier=frontier, month=month, timezone=timezone, start=start, end=end, day=day
    )


def _parse_time(text: str, zone: ZoneInfo) -> datetime:
    try:
        time = datetime.fromisoformat(text)
    except ValueError:
        raise UsageError(f"{text!r} is not a time: write it as 2024-10-07T09:00, or with an offset") from None
    if time.tzinfo:
        return time.astimezone(UTC)
    first, second = time.replace(tzinfo=zone), time.replace(tzinfo=zone, fold=1)
    if first.utcoffset() != second.utcoffset():
        raise UsageError(f"The clock changes at {text}: write {first.isoformat()} or {second.isoformat()}")
    return first.astimezone(UTC)
