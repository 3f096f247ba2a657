"""Looking at system services. These commands only read the published warehouse."""

from collections import defaultdict
from datetime import date, datetime
from decimal import Decimal
from math import isfinite
from pathlib import Path
from typing import TYPE_CHECKING, Annotated
from zoneinfo import ZoneInfo

import typer

from meter_assets.cli.app import DataOption, MonthOption, app, errors, output, print_table
from meter_assets.common.errors import UsageError
from meter_assets.common.files import safe_name
from meter_assets.common.folder import DataFolder
from meter_assets.common.months import add_months, month_label, parse_month

if TYPE_CHECKING:
    from meter_assets.common.settings import Settings
    from meter_assets.warehouse.sql import Connection

services = typer.Typer(help="DS3 system services: calendar, estimates, statements, differences.", no_args_is_help=True)
app.add_typer(services, name="services")

UnitArgument = Annotated[str, typer.Argument(help="The unit_id.")]


def _locate(data: Path | None) -> tuple[DataFolder, "Settings"]:
    from meter_assets.catalog import CATALOG
    from meter_assets.system_services.settings import in_own_zone

    folder = DataFolder.locate(data)
    return folder, in_own_zone(CATALOG.load_settings(folder))


def _warn_unless_current(db: "Connection", stage: str, month: date) -> None:
    query = "SELECT reason FROM month_states WHERE stage = ? AND month = ? AND state <> 'current'"
    for (reason,) in db.execute(query, [stage, month]).fetchall():
        errors.print(f"These figures are not current ({reason}); `meter-assets run` settles them again.")


@services.command()
def calendar(
    month: MonthOption,
    months: Annotated[int, typer.Option(min=1, max=120, help="How many months to show.")] = 12,
    data: DataOption = None,
) -> None:
    """When indicative reports, invoices and payments are due, from a month on."""
    from meter_assets.system_services.billing_calendar import BillingDates, billing_dates
    from meter_assets.system_services.settings import ServiceBillingSettings

    rules = _locate(data)[1].of(ServiceBillingSettings)
    shown = [add_months(parse_month(month), offset) for offset in range(months)]
    print_table("", ("month", *BillingDates._fields), ((month_label(one), *billing_dates(one, rules)) for one in shown))


@services.command()
def estimate(
    unit: UnitArgument,
    running_hours: Annotated[float | None, typer.Option(min=0, help="Hours a year at --output-mw.")] = None,
    output_mw: Annotated[float | None, typer.Option(help="Output while running.")] = None,
    standby_hours: Annotated[float | None, typer.Option(min=0, help="Hours at 0 MW but available; else 0.")] = None,
    availability_mw: Annotated[float | None, typer.Option(min=0, help="By default its capacity.")] = None,
    stored_mwh: Annotated[float | None, typer.Option(min=0, help="By default enough.")] = None,
    avr_share: Annotated[float | None, typer.Option(min=0, max=1, help="Fraction under AVR; else 0.")] = None,
    scarcity_scalar: Annotated[float | None, typer.Option(min=0, help="The year's average; else 1.")] = None,
    on: Annotated[datetime | None, typer.Option(formats=["%Y-%m-%d"], help="Day of the terms; else today.")] = None,
    data: DataOption = None,
) -> None:
    """A unit's revenue in a year: as in its settled months, or for the running that you describe."""
    from meter_assets.system_services.estimate import Estimate, Profile, estimate_from_history, estimate_from_profile
    from meter_assets.system_services.settings import VolumeSettings
    from meter_assets.warehouse.connection import open_published

    options = {
        "running_hours": running_hours,
        "output_mw": output_mw,
        "standby_hours": standby_hours,
        "availability_mw": availability_mw,
        "stored_mwh": stored_mwh,
        "avr_share": avr_share,
        "scarcity_scalar": scarcity_scalar,
    }
    given = {name: value for name, value in options.items() if value is not None}
    if (given or on) and None in (running_hours, output_mw):
        raise UsageError("To describe a year, give both --running-hours and --output-mw")
    if not all(map(isfinite, given.values())):
        raise UsageError("Every figure must be a finite number")
    folder, settings = _locate(data)
    with open_published(folder) as db:
        if given:
            day = (on or datetime.now(ZoneInfo(settings.timezone))).date()
            estimates = estimate_from_profile(db, unit, day, Profile(**given), settings.of(VolumeSettings))
        else:
            estimates = estimate_from_history(db, unit)
    totals: dict[str, Decimal] = defaultdict(Decimal)
    for line in estimates:
        totals[line.currency] += line.amount
    print_table("", Estimate._fields, [*estimates, *(("Total", None, *total) for total in totals.items())])


@services.command()
def statement(unit: UnitArgument, month: MonthOption, data: DataOption = None) -> None:
    """Write a workbook with every half hour of a unit: signals, limits, scalars and payments."""
    from meter_assets.system_services.workbooks import FOLDER, write_unit_statement
    from meter_assets.warehouse.connection import open_published

    (folder, settings), first_day = _locate(data), parse_month(month)
    target = folder.reports(first_day) / FOLDER / f"half_hours_{safe_name(unit)}.xlsx"
    with open_published(folder) as db:
        _warn_unless_current(db, "service_payments", first_day)
        output.print(str(write_unit_statement(db, first_day, settings, unit, target)))


@services.command()
def differences(
    month: MonthOption,
    unit: Annotated[str | None, typer.Option(help="List this unit's half hours too.")] = None,
    data: DataOption = None,
) -> None:
    """Where the operator's statement in inbox/service_statements differs from our figures."""
    from meter_assets.warehouse.connection import open_published
    from meter_assets.warehouse.sql import records

    (folder, settings), first_day = _locate(data), parse_month(month)
    with open_published(folder) as db:
        _warn_unless_current(db, "service_differences", first_day)
        products, half_hours = (
            records(db, query, month=first_day, unit=unit, timezone=settings.timezone)
            for query in (
                """SELECT * EXCLUDE (month) FROM service_comparisons
                   WHERE month = $month AND unit_id = coalesce($unit, unit_id) ORDER BY ALL""",
                """SELECT product, local_text(interval_start, $timezone) AS half_hour, difference, our_volume,
                       operator_volume, bound_by, amount_difference
                   FROM service_differences WHERE month = $month AND unit_id = $unit ORDER BY product, interval_start""",
            )
        )
    if not products:
        raise UsageError(f"No such statement was compared for {month}: put it in inbox/service_statements, and run")
    for title, rows in (("By product", products), ("By half hour", half_hours)):
        if rows:
            print_table(title, list(rows[0]), (list(row.values()) for row in rows))
