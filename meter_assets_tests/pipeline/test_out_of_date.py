import shutil
from datetime import date

import pytest

from meter_assets.pipeline.runner import run_stage
from meter_assets.pipeline.snapshot import has_nothing_to_do
from meter_assets_tests.support import Office, series

PRICES = "zone,interval_start,interval_minutes,price_eur_mwh"
MONTHS = ("2024-01", "2024-02", "2024-03")


@pytest.fixture(scope="module")
def three_months(tmp_path_factory):
    """February lacks its last read, so it leans on March's first."""
    office = Office(tmp_path_factory.mktemp("months"))
    office.plants("A", contract="market,")
    for month in MONTHS:
        office.reads(f"{month}.csv", series("A-P", month, changes={-1: None} if month == "2024-02" else None))
        office.table(f"inbox/prices/{month}.csv", PRICES, series("ES", month, (60, 50)))
    office.run()
    return office


@pytest.fixture
def office(three_months, tmp_path):
    return Office(shutil.copytree(three_months.root, tmp_path / "data"))


def first_stale_stage(office):
    """By month number."""
    with office.session() as session:
        return {state.month.month: state.stage for state in reversed(session.planner.plan())}


CHANGES = {
    "nothing but file times": (lambda office: None, {}),
    "the same file again": (lambda office: office.reads("again.csv", series("A-P", "2024-01")), {}),
    "a mid-month read": (
        lambda office: office.reads("x.csv", series("A-P", "2024-03", (1, 0, 0))[50:51]),
        {3: "raw_reads"},
    ),
    "the read that closes last month's gap": (
        lambda office: office.reads("x.csv", series("A-P", "2024-03", (1, 0, 0))[:1]),
        {2: "validated_measures", 3: "raw_reads"},
    ),
    "a first read next to no gap": (
        lambda office: office.reads("x.csv", series("A-P", "2024-02", (1, 0, 0))[:1]),
        {2: "raw_reads"},
    ),
    "a back-dated coefficient": (
        lambda office: office.registry(
            "loss_coefficients", "point_id,magnitude,coefficient,valid_from", "A1,ao,0.99,2024-02-29"
        ),
        {2: "net_values", 3: "net_values"},
    ),
    "a formula from March": (
        lambda office: office.registry(
            "frontier_points",
            "frontier_id,plant_id,configuration,points,formula_ao,valid_from,valid_to",
            "GDA,A,formula,,A1(AO) / 2,2024-03-01,",
            "GDA,A,principal,A1,,,2024-02-29",
        ),
        {3: "frontier_totals"},
    ),
    "a contract for January": (
        lambda office: office.registry(
            "contracts",
            "frontier_id,kind,price_eur_mwh,valid_from,valid_to",
            "GDA,fixed,9,,2024-01-31",
            "GDA,market,,2024-02-01,",
        ),
        {1: "energy_sales"},
    ),
    "a price": (
        lambda office: office.table("inbox/prices/x.csv", PRICES, series("ES", "2024-02", (60, 1))[:1]),
        {2: "energy_sales"},
    ),
    "a manual entry": (
        lambda office: office.registry(
            "manual_entries", "point_id,interval_start,ao_kwh,author,reason", "A1,2024-01-09 10:00,1,a,b"
        ),
        {1: "validated_measures"},
    ),
    "a billing setting": (
        lambda office: office.settings("[billing]\nvat_rate = 0.1"),
        dict.fromkeys((1, 2, 3), "monthly_invoices"),
    ),
    "a setting that no figure depends on": (lambda office: office.settings("[engine]\nthreads = 1"), {}),
}


@pytest.mark.parametrize("change", CHANGES)
def test_a_change_marks_exactly_the_months_it_touches(office, change):
    make, expected = CHANGES[change]
    make(office)
    assert first_stale_stage(office) == expected


def test_run_settles_only_what_is_out_of_date_and_then_rests(office):
    CHANGES["the read that closes last month's gap"][0](office)
    assert not has_nothing_to_do(office.folder)
    assert {outcome.month.month for outcome in office.run().outcomes} == {2, 3}
    # February's last hour is now midway between 100 and 1.
    assert office.rows("SELECT energy_kwh::DOUBLE FROM monthly_invoices ORDER BY month") == [
        (74400,),
        (69550.5,),
        (74201,),
    ]
    assert has_nothing_to_do(office.folder)
    assert office.run().outcomes == []


def test_a_stage_launched_alone_refuses_an_upstream_that_is_out_of_date(office):
    CHANGES["a back-dated coefficient"][0](office)
    with office.session() as session:
        assert run_stage(session, "frontier_totals", date(2024, 2, 1)).error == "net_values of 2024-02 is out of date"


def test_a_month_without_energy_is_skipped(office):
    assert office.run("2024-07").outcomes == []
