from datetime import date
from decimal import Decimal

import pytest

from meter_assets.common.errors import UsageError
from meter_assets.common.settings import Settings
from meter_assets.reports.explain import explain_invoice
from meter_assets.warehouse.connection import open_published
from meter_assets_tests.support import Office, series


@pytest.fixture(scope="module")
def corrected(tmp_path_factory):
    office = Office(tmp_path_factory.mktemp("explain"))
    office.plants("A", roles=("principal", "redundant", "check"))
    office.registry("loss_coefficients", "point_id,magnitude,coefficient", "A1,ao,0.5")
    faults = {"A-P": {1: (5000, 0, 0)}, "A-R": {1: (100, 0, 0x02)}, "A-C": None}
    office.reads("a.csv", *(series(meter, "2024-10", changes=changes) for meter, changes in faults.items()))
    office.run()
    office.reads("fix.csv", series("A-C", "2024-10", (300, 0, 0))[1:2])
    office.run()
    return office


def explained(office, frontier="GDA", **options):
    with open_published(office.folder) as db:
        return {
            section.name: section.rows
            for section in explain_invoice(db, Settings(), frontier, date(2024, 10, 1), **options)
        }


def test_an_interval_is_traced_to_the_read_chosen_and_those_rejected(corrected):
    sections = explained(corrected, at="2024-10-01 01:30")
    assert [(row[0], *row[-2:]) for row in sections["Reads, as delivered"]] == [
        ("A-P", "invalid: above the limit of 1200.000 kWh", "inbox/reads/a.csv, row 3"),
        ("A-R", "suspect: its quality byte says so", "inbox/reads/a.csv, row 748"),
        ("A-C", "chosen", "inbox/reads/fix.csv, row 2"),
        ("A-C", "superseded by inbox/reads/fix.csv", "inbox/reads/a.csv, row 1493"),
    ]
    assert sections["Measuring points, in kWh"][0][2:6] == ("check", 300, 0.5, 150)
    assert sections["Price, in EUR/MWh"] == [("fixed", None, 50, "registry/contracts.csv, row 2")]


def test_the_month_shows_its_coefficients_substitutions_and_what_changed_it(corrected):
    sections = explained(corrected)
    assert sections["Loss coefficients"] == [
        ("A1", "AO", 0.5, "2024-10-01", "2024-10-31", "registry/loss_coefficients.csv, row 2")
    ]
    assert sections["Substitutions (--at explains any interval)"] == [("A1", "2024-10-01 01:00", 1, "check", "invalid")]
    first, second = sections["Calculations"]
    # 100 kWh more at 50 EUR/MWh, with VAT.
    assert second[-2:] == (Decimal("6.05"), "inbox/reads/fix.csv")
    assert explained(corrected, between=(first[0], second[0]))["Changed by inbox/reads/fix.csv"][0] == (
        "energy kwh",
        37250,
        37350,
        100,
    )


@pytest.mark.parametrize(
    ("options", "refusal"),
    [
        ({"at": "2024-10-27 02:00"}, r"write 2024-10-27T02:00:00\+02:00 or 2024-10-27T02:00:00\+01:00"),
        ({"at": "2024-11-01 00:00"}, "no interval"),
        ({"at": "noon"}, "not a time"),
        ({"between": (998, 999)}, "The calculations of this invoice are"),
        ({"frontier": "x'; --"}, "no invoice"),
    ],
)
def test_mistakes_are_named(corrected, options, refusal):
    with pytest.raises(UsageError, match=refusal):
        explained(corrected, **options)
