from dataclasses import replace
from datetime import date

import pytest

from meter_assets.pipeline.model import Catalog
from meter_assets.pipeline.runner import run_stage
from meter_assets.quality.expectations import Audit, between, some_rows, zero
from meter_assets.quality.gate import run_gate
from meter_assets.warehouse.connection import connect
from meter_assets_tests.support import Office, series

FEBRUARY = date(2024, 2, 1)
FIRST = "interval_start = '2024-01-31 23:00Z'"
TWICE = "INSERT INTO {0} FROM {0} LIMIT 1"


@pytest.fixture(scope="module")
def settled(tmp_path_factory):
    office = Office(tmp_path_factory.mktemp("gates"))
    office.plants("A")
    office.reads("a.csv", series("A-P", "2024-02"))
    office.table("inbox/operator/a.csv", "frontier_id,interval_start,ao_kwh", series("GDA", "2024-02", (101,))[:24])
    office.run()
    return office


DAMAGE = {
    "raw_reads": {
        TWICE.format("delivered_reads"): "No meter has two reads for one interval",
        f"DELETE FROM delivered_reads WHERE {FIRST}": "Every delivered read is kept or superseded",
        "UPDATE read_sources SET ao_kwh = ao_kwh + 0.001": "Delivered energy equals kept plus superseded energy",
    },
    "validated_measures": {
        TWICE.format("validated_measures"): "No key is repeated",
        "DELETE FROM validated_measures": "Every point has every interval of its month",
        f"UPDATE validated_measures SET interval_start = '2024-01-31 22:00Z' WHERE {FIRST}": "No interval lies outside the month",
        f"UPDATE validated_measures SET ai_kwh = -1 WHERE {FIRST}": "No energy is negative",
        f"UPDATE validated_measures SET ao_kwh = NULL WHERE {FIRST}": "Required columns have a value",
        f"UPDATE validated_measures SET ao_kwh = 100.001 WHERE {FIRST}": (
            "The principal meter's energy is either used or set aside with a reason"
        ),
        "UPDATE findings SET rule = 'whim'": "Every finding has a declared rule, a severity and a message",
    },
    "net_values": {
        f"DELETE FROM net_values WHERE {FIRST}": "Every validated interval has a net value",
        "UPDATE net_values SET ai_kwh = 0.001": "Net energy is validated energy times its coefficient, but for rounding",
    },
    "frontier_totals": {
        "DELETE FROM frontier_totals": "Every frontier has every interval in which a point of it is in force",
        f"UPDATE frontier_totals SET ao_kwh = -1 WHERE {FIRST}": "No total is negative",
        f"UPDATE frontier_totals SET ai_kwh = 0.001 WHERE {FIRST}": (
            "A frontier without a formula has exactly its points' net energy"
        ),
        "UPDATE frontier_months SET ao_kwh = 1": "The month's summary equals its intervals",
    },
    "operator_measures": {
        "UPDATE operator_measures SET interval_minutes = 120": "No two figures cover the same time",
        f"UPDATE operator_measures SET ao_kwh = 1 WHERE {FIRST}": "Every figure is as its file delivered it",
    },
    "reconciliation": {
        "UPDATE reconciliation SET operator_ao_kwh = 1": "Billed energy is our own plus the reconciled difference",
        f"DELETE FROM operator_measures WHERE {FIRST}": "Every interval is billed on one basis or the other",
    },
    "energy_sales": {
        "UPDATE energy_sales SET basis = 'guess'": "Coded columns hold only their codes",
        "DELETE FROM energy_sales WHERE basis = 'own'": (
            "Energy sold is the frontier's total plus the operator's billed difference"
        ),
        "UPDATE energy_sales SET amount = amount + 0.0001": "Its value lies between that at the lowest and at the highest price",
    },
    "monthly_invoices": {
        "DELETE FROM monthly_invoices": "Invoiced energy is the energy sold (has a value)",
        "UPDATE monthly_invoices SET energy_amount = energy_amount + 0.01": "The energy line is its value, rounded once",
        "UPDATE invoice_lines SET amount = amount + 0.01": "The taxable amount is the sum of the lines",
        "UPDATE monthly_invoices SET vat_amount = vat_amount + 0.01": "VAT is the lines times their rate, rounded once",
        "UPDATE monthly_invoices SET total_amount = 0": "The total is the taxable amount plus VAT",
        "UPDATE findings SET severity = 'hold'": "No invoice with a hold is ready without an approval",
    },
}


@pytest.mark.parametrize("stage", DAMAGE)
def test_every_expectation_can_be_tripped(settled, stage):
    untouched, *failures = settled.tripped(stage, "2024-02", "SELECT 1", *DAMAGE[stage])
    assert untouched == set()
    for meaning, failed in zip(DAMAGE[stage].values(), failures, strict=True):
        assert meaning in failed


def test_a_check_that_raises_or_sees_only_nulls_does_not_pass():
    audits = [
        Audit("nulls", "SELECT 'a' AS name, NULL::DOUBLE AS x", between("x is small", "x", 0, 1)),
        Audit("empty", "SELECT 1 WHERE false", some_rows("There are rows")),
        Audit("misspelt", "SELECT 1 AS x", zero("y is zero", "y")),
        Audit("broken", "FROM nowhere", ()),
    ]
    outcomes = {(verdict.audit, verdict.outcome) for verdict in run_gate(connect(), FEBRUARY, audits)}
    assert outcomes - {("nulls", "passed")} == {
        ("nulls", "failed"),
        ("empty", "failed"),
        ("misspelt", "error"),
        ("broken", "error"),
    }


def with_leaky_net_values(catalog):
    def leak(db, month, settings):
        catalog.stages["net_values"].compute(db, month, settings)
        db.execute(f"DELETE FROM net_values WHERE {FIRST} AND month = ?", [month])

    def swap(subject):
        return replace(
            subject, stages=tuple(replace(s, compute=leak) if s.name == "net_values" else s for s in subject.stages)
        )

    return Catalog(tuple(map(swap, catalog.subjects)))


def test_a_failed_gate_keeps_the_old_month_and_stops_what_is_downstream_even_later(office):
    office.plants("A")
    office.reads("a.csv", series("A-P", "2024-02"))
    office.run()
    sound, office.catalog = office.catalog, with_leaky_net_values(office.catalog)
    office.reads("b.csv", series("A-P", "2024-02", (200, 0, 0)), series("A-P", "2024-03"))
    session = office.run(expect_failure=True)
    assert [(failure.stage, failure.status) for failure in session.failures][:2] == [
        ("net_values", "failed"),
        ("frontier_totals", "refused"),
    ]
    assert office.rows("SELECT count(*), max(ao_kwh) FROM net_values WHERE month = ?", FEBRUARY) == [(696, 100)]
    assert office.rows("SELECT energy_kwh FROM monthly_invoices ORDER BY month") == [(69600,), (74300,)]
    assert (
        "A1 has 1"
        in office.one("FROM quality_results WHERE outcome = 'failed' AND meaning LIKE 'Every validated%'")["detail"]
    )
    office.catalog = sound
    with office.session() as later:
        assert run_stage(later, "frontier_totals", FEBRUARY).error == "net_values of 2024-02 has failed"
        assert run_stage(later, "monthly_invoices", FEBRUARY).status == "refused"
    office.run()
    assert office.rows("SELECT energy_kwh FROM monthly_invoices ORDER BY month") == [(139200,), (74300,)]
