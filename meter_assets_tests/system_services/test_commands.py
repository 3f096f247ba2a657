"""The demo, the samples and the `services` commands."""

import shutil

import pytest
from openpyxl import load_workbook
from typer.testing import CliRunner

from meter_assets.cli import app, load_commands
from meter_assets.common.errors import UsageError
from meter_assets.system_services.demo import write_demo
from meter_assets.system_services.kinds import KINDS
from meter_assets.system_services.products import PRODUCTS
from meter_assets_tests.support import ROOT, Office
from meter_assets_tests.system_services.fleet import Fleet


def services(office, *arguments):
    """The words of each line printed."""
    load_commands()
    result = CliRunner().invoke(
        app, ["services", *map(str, arguments), "--data", str(office.root)], catch_exceptions=False
    )
    assert result.exit_code == 0, result.output
    return [line.split() for line in result.output.splitlines()]


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    office = Office(tmp_path_factory.mktemp("demo"))
    write_demo(office.folder)
    office.run()
    return office


def test_the_demo_pays_every_product(demo):
    assert {product for (product,) in demo.rows("SELECT product FROM service_payments WHERE amount > 0")} == set(
        PRODUCTS
    )
    assert demo.rows("SELECT DISTINCT status FROM service_invoices") == [("ready",)]


def test_the_samples_settle(office):
    for kind in KINDS:
        if kind.area == "inbox":
            shutil.copytree(ROOT / "data/samples/inbox" / kind.name, office.folder.inbox / kind.name)
        else:
            office.write(f"registry/{kind.name}.csv", (ROOT / f"data/samples/registry/{kind.name}.csv").read_bytes())
    office.run()
    assert office.rows("SELECT account_id, status FROM service_invoices") == [("ASHGROVE-EUR", "ready")]


def test_differences(demo):
    lines = services(demo, "differences", "--month", "2025-10", "--unit", "DEMAND1")
    assert ["DEMAND1", "RRS", "GBP", "1490", "6"] in [line[:5] for line in lines]
    assert ["RRS", "2025-10-11", "10:00", "volume", "12.000000", "9.000000", "curve"] in lines
    with pytest.raises(UsageError, match="No such statement"):
        services(demo, "differences", "--month", "2025-09")


def test_a_units_statement_has_every_half_hour_and_tells_the_repeated_hour_apart(demo):
    [[path]] = services(demo, "statement", "DEMAND1", "--month", "2025-10")
    rows = [row for row in load_workbook(path, read_only=True)["ASP17"].values if row[0] == "RRS"]
    assert len({row[1:3] for row in rows}) == 1490
    assert rows[0][-1] == pytest.approx(12 * 0.255 * 0.5)


def test_calendar(demo):
    assert services(demo, "calendar", "--month", "2016-11", "--months", 1)[1:] == [
        ["2016-11", "2017-01-03", "2017-01-09", "2017-01-23"]
    ]


def test_estimates_reach_the_slides_figures_and_scale_a_settled_month_to_a_year(tmp_path):
    fleet = Fleet(tmp_path)
    fleet.unit("Q", min_generation_mw=60, capacity_mw=120, lead_mvar=52, lag_mvar=70)
    fleet.contract("Q", "SSRP")
    fleet.unit("K", min_generation_mw=40, kinetic_energy_mws=1000)
    fleet.contract("K", "SIR")
    fleet.signal("Q", "2025-06-01 00:00", output_mw=90, connected=1)
    fleet.settle()
    described = services(fleet, "estimate", "Q", "--running-hours", 7884, "--output-mw", 90, "--avr-share", 1)
    assert described[1] == ["SSRP", "480,924.000", "EUR", "961,848.00"]
    inertia = services(fleet, "estimate", "K", "--running-hours", 701, "--output-mw", 50, "--standby-hours", 5000)
    assert inertia[1] == ["SIR", "7,010,000.000", "EUR", "7,010,000.00"]
    assert services(fleet, "estimate", "Q")[2] == ["Total", "EUR", "534,360.00"]  # 61 Mvar for 8,760 hours
    with pytest.raises(UsageError, match="no settled month"):
        services(fleet, "estimate", "K")
