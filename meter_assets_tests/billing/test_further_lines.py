import json
import shutil
from datetime import date

import pytest

from meter_assets.billing.costs import SupplySettings, hourly_periods
from meter_assets.billing.ledger import issue_invoices
from meter_assets.common.errors import UsageError
from meter_assets_tests.support import Office, series

REMUNERATION = (
    "frontier_id,entitled_mw,rinv_eur_mw_year,ro_eur_mwh,maximum_hours,minimum_hours,threshold_hours,valid_from"
)


@pytest.fixture(scope="module")
def year_end(tmp_path_factory):
    """A and B sell 100 kWh and buy 1 kWh an hour: 72,000 kWh in November and 74,400 in December, at 50 EUR/MWh."""
    office = Office(tmp_path_factory.mktemp("lines"))
    office.plants("A", "B")
    for month in ("2024-11", "2024-12"):
        office.reads(f"{month}.csv", *(series(meter, month, (100, 1, 0)) for meter in ("A-P", "B-P")))
    office.registry("specific_remuneration", REMUNERATION, "GDA,1,60000,10,100,1200,600,2024-11-01")
    office.registry(
        "agent_fees", "frontier_id,fee_eur_mwh,valid_from,valid_to", "GDA,0.5,,2024-12-10", "GDA,1,2024-12-11,"
    )
    office.registry(
        "supply_terms",
        "frontier_id,tariff_period,energy_eur_mwh,contracted_kw,power_eur_kw_year",
        "GDA,P1,200,10,36.6",
        "GDA,P2,150,,",
        "GDA,P6,100,,",
    )
    office.registry("generation_tax", "frontier_id,rate,valid_from", ",0.07,2024-12-01", "GDB,0,2024-12-17")
    with office.session() as session:
        session.settle()
        assert not session.failures
        issue_invoices(session, "2024-12")
    return office


@pytest.fixture
def copy(year_end, tmp_path):
    return Office(shutil.copytree(year_end.root, tmp_path / "data"))


def test_december_has_the_capped_operation_the_correction_and_the_fee(year_end):
    # The cap leaves 28,000 kWh. 61 days of 366 make the minimum 200 h and the threshold 100, so d = 46.4 / 100,
    # on the year's 10,000 + 1,000 EUR. The fee is 24 MWh at 0.50 and 50.4 MWh at 1.
    lines = "SELECT description, amount::DOUBLE FROM invoice_lines WHERE frontier_id = 'GDA' AND month = '2024-12-01'"
    assert dict(year_end.rows(lines)) == {
        "Active energy": 3720,
        "Sales agent's fee": -62.40,
        "Specific remuneration: investment": 5000,
        "Specific remuneration: operation": 280,
        "Specific remuneration: year-end correction": -5896,
    }
    assert year_end.rows("SELECT taxable_amount::DOUBLE FROM monthly_invoices ORDER BY frontier_id, month") == [
        (3600 + 5000 + 720 - 36,),
        (3041.60,),
        (3600,),
        (3720,),
    ]


def test_costs_are_frozen_in_the_closeout(year_end):
    # December 2024 has 22 weekdays, less the 6th and 25th: 20 days of 9 peak hours and 7 others.
    # The tax is 7 % of 3,104 EUR for A; for B of 3,720 EUR, over 16 days of 31.
    a, b = (
        json.loads(text)["costs"]
        for (text,) in year_end.rows("SELECT closeout FROM issued_invoices ORDER BY frontier_id")
    )
    assert [tuple(cost.values()) for cost in a] == [
        ("Consumption in P1", "180.000", "kWh", "36.00"),
        ("Consumption in P2", "140.000", "kWh", "21.00"),
        ("Consumption in P6", "424.000", "kWh", "42.40"),
        ("Contracted power in P1", "10.000", "kW", "31.00"),
        ("Generation tax", "3104.000", "EUR", "217.28"),
    ]
    assert b == [{"description": "Generation tax", "quantity": "3720.000", "unit": "EUR", "amount": "134.40"}]
    assert year_end.rows("SELECT month(month), message FROM findings WHERE rule = 'missing_supply_terms'") == [
        (11, "140.000 kWh consumed in P3 have no terms, and are left out of the costs")
    ]


@pytest.mark.parametrize(("month", "peak"), list(enumerate((1, 1, 2, 4, 4, 3, 1, 3, 3, 4, 2, 1), start=1)))
def test_tariff_periods(month, peak):
    monday = next(day for day in range(9, 16) if date(2024, month, day).weekday() == 0)
    hours = hourly_periods(date(2024, month, 1), SupplySettings())[24 * (monday - 2) :][:48]
    assert hours == [6] * 32 + [peak + 1] + [peak] * 5 + [peak + 1] * 4 + [peak] * 4 + [peak + 1] * 2


def test_a_corrected_november_corrects_december_and_is_named(copy):
    copy.reads("fix.csv", series("A-P", "2024-11", (1100, 1, 0))[50:51])
    with copy.session() as session:
        session.settle()
        issue_invoices(session, "2024-12")
    # 1,000 kWh less earn Ro in December, and d rises by 0.01.
    corrective = "SELECT taxable_amount, caused_by FROM issued_invoices WHERE kind = 'corrective'"
    assert copy.rows(corrective) == [(-10 + 110, "inbox/reads/fix.csv")]


def test_without_a_cap_or_a_minimum_no_month_depends_on_another(copy):
    copy.registry("specific_remuneration", REMUNERATION, "GDA,1,62000,10,,,,2024-11-16")
    copy.run()
    assert copy.rows("SELECT investment_amount::DOUBLE, operation_amount FROM monthly_remuneration ORDER BY month") == [
        (2583.33, 360),
        (5166.67, 744),
    ]
    copy.reads("fix.csv", series("A-P", "2024-11", (1, 1, 0))[500:501])
    with copy.session() as session:
        assert {state.month.month for state in session.planner.plan()} == {11}


def test_a_year_with_months_missing_holds_its_correction(copy):
    copy.registry("specific_remuneration", REMUNERATION, "GDA,1,60000,10,100,1200,600,2024-10-01")
    copy.run()
    assert copy.rows("SELECT month(month), hold_reasons FROM monthly_invoices WHERE status = 'held'") == [
        (12, "remuneration_months_missing")
    ]


def test_a_threshold_above_its_minimum_is_refused(office):
    office.plants("A")
    office.registry("specific_remuneration", REMUNERATION, "GDA,1,1,,,600,1200,")
    with pytest.raises(UsageError, match="row 2: threshold_hours needs a minimum_hours above it"):
        office.run()


def test_the_gates_trip(year_end):
    remuneration = year_end.tripped(
        "monthly_remuneration",
        "2024-12",
        *(
            f"UPDATE monthly_remuneration SET {change}"
            for change in ("energy_kwh = 1", "cap_kwh = 1", "year_factor = 1")
        ),
    )
    assert remuneration == [
        {"No more energy earns Ro than was sold"},
        {"The year's energy that earns Ro stays within its cap"},
        {"The correction scales the year's remuneration by a factor from 0 to 1"},
    ]
    [invoices] = year_end.tripped(
        "monthly_invoices",
        "2024-12",
        """UPDATE invoice_lines SET kind = 'interruption' WHERE kind = 'remuneration';
           UPDATE agent_fees SET fee_eur_mwh = 2; UPDATE invoice_costs SET quantity = 2 * quantity""",
    )
    assert invoices == {
        "Interruption lines are the approved amounts",
        "Remuneration lines are the month's remuneration",
        "The agent's fee is on billed energy, at a fee in force",
        "No more consumption is costed than was metered",
        "The generation tax is on the invoice's income, within its rate",
    }
