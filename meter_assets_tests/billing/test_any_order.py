from decimal import ROUND_HALF_UP, Decimal
from itertools import pairwise
from random import Random

import pytest

from meter_assets.billing.ledger import issue_invoices
from meter_assets.common.errors import MeterAssetsError
from meter_assets_tests.support import Office, series

CILS = {"A": "ES0000000000000001XX1F001", "B": "ES0000000000000002XX1F001"}
CLOSURES = ("H2", "H3", "HP", "HC")
FIGURES = "SELECT frontier_id, taxable_amount, vat_amount, total_amount FROM monthly_invoices ORDER BY 1"
ISSUED = "SELECT frontier_id, sum(taxable_amount), sum(vat_amount), sum(total_amount) FROM issued_invoices GROUP BY 1 ORDER BY 1"


def prepared(root):
    office = Office(root)
    office.plants(*CILS, contract="fixed,47.35")
    office.registry(
        "frontier_points",
        "frontier_id,plant_id,configuration,points,codes",
        *(f"GD{n},{n},principal,{n}1,{c}" for n, c in CILS.items()),
    )
    office.reads("a.csv", *(series(f"{name}-P", "2024-02", (1000, 0, 0)) for name in CILS))
    return office


def publications(chance):
    """Overlapping parts of 1 February, by (closure, version), each within 1 % of our own figures."""
    ranks = chance.sample([(closure, version) for closure in range(4) for version in (0, 1, 10)], 4)
    return {
        rank: {
            (name, hour): chance.randint(992, 1008)
            for name in CILS
            for hour in range(chance.randint(1, 9), chance.randint(14, 24))
        }
        for rank in ranks
    }


def deliver(office, rank, figures):
    rows = "".join(f"{CILS[name]};2024;02;01;{hour:02};0;{energy};0;0;R;\n" for (name, hour), energy in figures.items())
    office.write(f"inbox/operator/MHCIL_{CLOSURES[rank[0]]}_4444_A1_20240201.{rank[1]}", rows)


def by_hand(files):
    winners = {key: energy for rank in sorted(files) for key, energy in files[rank].items()}
    for name in CILS:
        energy = 696_000 + sum(value - 1000 for (plant, _), value in winners.items() if plant == name)
        taxable = (energy * Decimal("0.04735")).quantize(Decimal("0.01"), ROUND_HALF_UP)
        vat = (taxable * Decimal("0.21")).quantize(Decimal("0.01"), ROUND_HALF_UP)
        yield f"GD{name}", taxable, vat, taxable + vat


@pytest.mark.parametrize("seed", range(4))
def test_any_order_of_deliveries_runs_and_issues_ends_as_one_run_from_scratch(tmp_path, seed):
    chance = Random(seed)
    files, office, scratch = publications(chance), prepared(tmp_path / "stepwise"), prepared(tmp_path / "scratch")
    delivered = {}
    for rank, figures in files.items():
        deliver(office, rank, figures)
        deliver(scratch, rank, figures)
        delivered[rank] = figures
        step = (
            "run and issue"
            if len(delivered) in (1, len(files))
            else chance.choice(["wait", "issue", "run", "run and issue"])
        )
        if step == "issue":
            with pytest.raises(MeterAssetsError, match="out of date"):
                office.act(issue_invoices, month="2024-02")
        elif step != "wait":
            with office.session() as session:
                session.settle()
                if step == "run and issue":
                    issue_invoices(session, "2024-02")
            if step == "run and issue":
                assert office.rows(ISSUED) == office.rows(FIGURES) == list(by_hand(delivered))
    scratch.run()
    assert scratch.rows(FIGURES) == office.rows(ISSUED)
    for (sequence,) in office.rows("SELECT list(sequence ORDER BY sequence) FROM issued_invoices GROUP BY series"):
        assert all(later == earlier + 1 for earlier, later in pairwise([0, *sequence]))
