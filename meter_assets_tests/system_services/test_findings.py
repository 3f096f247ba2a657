"""Bad and late input: a finding holds one provider's invoice, and the others settle."""

from datetime import date

import pytest

from meter_assets.common.errors import UsageError
from meter_assets_tests.system_services.fleet import Fleet

FLAT = [("GMN", 0, 10)]
START = "2025-06-01 00:00"
RUNNING = {"output_mw": 50, "availability_mw": 150, "connected": 1}


@pytest.fixture(scope="module")
def june(tmp_path_factory):
    fleet = Fleet(tmp_path_factory.mktemp("june"), settings="")
    fleet.register("rates", product="POR", currency="EUR", rate=1)
    fleet.register("charge_rates", charge="direct_trip", currency="EUR", rate=1)
    fleet.register("providers", provider_id="GONE", name="Gone", valid_to="2024-12-31")
    for unit in ("GOOD", "MUTE", "LATE", "QUIET", "TWICE", "OFFER", "TERMS", "RATE", "EVENT", "GONE"):
        if unit != "GONE":
            fleet.register("providers", provider_id=unit, name=unit)
        fleet.unit(unit, provider_id=unit, currency="GBP" if unit == "RATE" else "EUR")
        fleet.contract(unit, "POR", curve=FLAT)
        for day in {"MUTE": [], "LATE": range(3, 31), "QUIET": range(1, 21)}.get(unit, range(1, 31)):
            fleet.signal(unit, f"2025-06-{day:02} 00:00", **RUNNING)
    fleet.signal("TWICE", "2025-06-05 00:00", "b", output_mw=60)
    fleet.signal("GOOD", "2025-06-05 00:00", "b", output_mw=50, avr_on=1)
    fleet.signal("STRANGER", START, **RUNNING)
    fleet.contract("OFFER", "RM1", max_volume=100)
    phases = {"hot": [(50, 0, 1)], "warm": [(10, 0, 0)], "ramp_up": [(45, 0, 1), (44, 0, 1)]}
    fleet.offer("OFFER", 40, (10, 5), (1, 2, 3), **phases)
    fleet.contract("TERMS", "SOR", "SIR")
    for unit, charge, size in (
        ("EVENT", "short_notice", 5),
        ("EVENT", "direct_trip", 200_000),
        ("WHO", "direct_trip", 1),
    ):
        fleet.deliver("events", unit_id=unit, occurred_at=START, charge=charge, quantity=size)
    fleet.settle()
    return fleet


def test_each_problem_holds_only_its_own_provider(june):
    assert dict(june.rows("SELECT provider_id, hold_reasons FROM service_invoices")) == {
        "GOOD": None,
        "MUTE": "missing_service_signals",
        "LATE": "missing_service_signals",
        "QUIET": "silent_service_unit",
        "TWICE": "conflicting_service_signals",
        "OFFER": "contradictory_offer_data",
        "TERMS": "incomplete_service_terms",
        "RATE": "missing_service_rate",
        "EVENT": "unpriced_service_event",
        "GONE": "missing_service_party",
    }
    assert june.rows("SELECT provider_id, taxable_amount FROM service_invoices WHERE status = 'ready'") == [
        ("GOOD", 7200)
    ]


def test_what_can_be_settled_is(june):
    paid = dict(june.rows("SELECT unit_id, sum(amount) FROM service_payments GROUP BY 1"))
    assert [paid[unit] for unit in ("MUTE", "LATE", "OFFER", "TERMS")] == [0, 6720, 7200, 7200]
    assert june.volume("LATE", "POR", "2025-06-02 23:30") == (0, "no_signal")
    assert june.volume("OFFER", "RM1", START) == (0, "bad_terms")


def test_messages_say_what_and_where(june):
    assert june.messages("missing_service_signals")["LATE"].endswith("between 2025-06-01 00:00 and 2025-06-03 00:00")
    assert june.messages("silent_service_unit")["QUIET"].endswith("between 2025-06-20 00:00 and 2025-07-01 00:00")
    assert "inbox/service_signals/b.csv" in june.messages("conflicting_service_signals")["TWICE"]
    assert june.messages("contradictory_offer_data")["OFFER"].partition(": ")[2].split("; ") == [
        "service_offers, row 2: warm_hours is below hot_hours",
        "service_offer_steps, row 2: load-up at 50 MW is not between 0 and min_stable_mw",
        "service_offer_steps, row 3: the rate is not above 0",
        "service_offer_steps has no cold phase",
        "service_offer_steps, row 4: ramp-up has no rate between min_stable_mw and 45 MW",
        "service_offer_steps, row 5: 44 MW is not above the step before",
    ]
    assert june.findings("unknown_service_unit", "unplaced_service_event", "unpriced_service_event") == [
        ("unknown_service_unit", "STRANGER", "warning"),
        ("unplaced_service_event", "WHO", "warning"),
        *[("unpriced_service_event", "EVENT", "hold")] * 2,
    ]


def test_a_correction_replaces_one_signal_and_settles_only_the_months_it_reaches(tmp_path):
    fleet = Fleet(tmp_path)
    fleet.unit("A")
    fleet.contract("A", "POR", curve=FLAT)
    for day in ("06-01", "06-10", "06-20", "07-10"):
        fleet.signal("A", f"2025-{day} 00:00", day, **RUNNING)
    fleet.settle()

    def months_settled():
        return {outcome.month.month for outcome in fleet.settle().outcomes if outcome.stage == "service_volumes"}

    fleet.signal("A", "2025-06-10 00:00", "fix", output_mw=5)
    assert months_settled() == {6}
    assert fleet.rows("SELECT amount FROM service_payments ORDER BY month") == [(4800,), (7440,)]
    fleet.signal("A", "2025-06-20 00:00", "carried fix", availability_mw=0)
    assert months_settled() == {6, 7}
    assert fleet.rows("SELECT amount FROM service_payments ORDER BY month") == [(2160,), (5280,)]
    fleet.register("performance_scalars", unit_id="A", product="POR", scalar=0.5, valid_from="2025-07-01")
    assert months_settled() == set()
    assert fleet.findings() == []


def test_scarcity_needs_penetration_and_a_products_own_bands_come_first(tmp_path):
    fleet = Fleet(tmp_path, "[service_billing]\ncharges_on_invoice = false")
    fleet.unit("A")
    fleet.contract("A", "POR", "FFR", curve=FLAT, valid_to="2025-06-01")
    fleet.signal("A", START, **RUNNING)
    fleet.register("scarcity_bands", above_percent=60, scalar=4.7)
    fleet.register("scarcity_bands", product="FFR", above_percent=50, scalar=2)
    fleet.deliver("penetration", interval_start=START, snsp_percent=65)
    fleet.deliver("penetration", interval_start="2025-06-01 00:40", snsp_percent=65)
    fleet.register("charge_rates", charge="rocof_charge", currency="EUR", rate=1)
    fleet.deliver("events", unit_id="A", occurred_at=START, charge="rocof_charge", quantity=5)
    fleet.settle()
    assert fleet.rows("SELECT product, amount FROM service_payments ORDER BY 1") == [("FFR", 245), ("POR", 258.5)]
    assert fleet.findings() == [("misplaced_penetration", "A", "warning"), ("missing_penetration", "A", "hold")]
    assert fleet.rows("SELECT taxable_amount, status FROM service_invoices") == [(503.5, "held")]


def test_charges_alone_do_not_make_a_month_ready(tmp_path):
    fleet = Fleet(tmp_path)
    fleet.unit("A")
    fleet.contract("A", "POR", curve=FLAT)
    fleet.deliver("events", unit_id="A", occurred_at=START, charge="direct_trip", quantity=5)
    fleet.settle()
    assert fleet.rows("SELECT month, status FROM service_invoices") == [(date(2025, 6, 1), "held")]


def test_signals_of_a_month_without_any_unit_are_only_warned_of(tmp_path):
    fleet = Fleet(tmp_path)
    fleet.unit("A", valid_from="2025-07-01")
    fleet.contract("A", "POR", curve=FLAT)
    fleet.signal("A", START, **RUNNING)
    fleet.settle()
    assert fleet.findings() == [("unknown_service_unit", "A", "warning")]


def test_a_flexible_contract_without_its_value_is_refused_with_its_row(tmp_path):
    fleet = Fleet(tmp_path)
    fleet.unit("A")
    fleet.contract("A", "RM1", flexible="yes")
    with pytest.raises(UsageError, match=r"service_contracts\.csv, row 2: a flexible contract needs flexible_mw"):
        fleet.settle()
