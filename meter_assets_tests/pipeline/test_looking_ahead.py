from datetime import date

from meter_assets.pipeline.model import Catalog, Stage, Subject, Upstream
from meter_assets.warehouse.sql import execute
from meter_assets.warehouse.tables import ENERGY, MONTH, Column, Table
from meter_assets_tests.support import series

AHEAD = Stage(
    "next_energy",
    "January looks at February's sales.",
    lambda db, month, settings: execute(
        db,
        "INSERT INTO next_energy SELECT $month, sum(energy_kwh) FROM energy_sales WHERE month = next_month($month)",
        month=month,
    ),
    outputs=(Table("next_energy", "", (MONTH, Column("kwh", ENERGY, "", optional=True))),),
    gate=(),
    upstream=(Upstream("energy_sales", months_back=(-1, 0), narrow_sql="SELECT DATE '2024-02-01'"),),
    months_sql="SELECT DATE '2024-01-01'",
)


def test_a_stage_waits_for_the_later_month_it_builds_on_and_follows_its_corrections(office):
    office.catalog = Catalog((*office.catalog.subjects, Subject("ahead", stages=(AHEAD,))))
    office.plants("A")
    office.reads("a.csv", series("A-P", "2024-01"), series("A-P", "2024-02"))
    settled = [(outcome.stage, outcome.month.month) for outcome in office.run("2024-01").outcomes]
    assert settled[-2:] == [("energy_sales", 2), ("next_energy", 1)]
    assert office.rows("SELECT kwh FROM next_energy") == [(69600,)]
    office.reads("b.csv", series("A-P", "2024-02", (1, 0, 0))[50:51])
    assert [o.stage for o in office.run().outcomes if o.month == date(2024, 1, 1)] == ["next_energy"]
    assert office.rows("SELECT kwh FROM next_energy") == [(69501,)]
    assert office.rows("SELECT DISTINCT state FROM month_states") == [("current",)]
