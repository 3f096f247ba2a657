from decimal import Decimal

import pytest

from meter_assets import api
from meter_assets_tests.support import Office, series


def test_a_month_is_closed_from_python(tmp_path):
    api.init(str(tmp_path), first_month="2024-02")
    office = Office(tmp_path)
    office.plants("A")
    office.reads("a.csv", series("A-P", "2024-02", changes=dict.fromkeys(range(6))))
    office.write("inbox/reads/bad.csv", "not,reads\n1,2\n")
    result = api.run(tmp_path)
    assert (result.ok, result.months, result.failures, list(result.rejected_files)) == (
        False,
        ("2024-02",),
        {},
        ["inbox/reads/bad.csv"],
    )
    assert api.issue(tmp_path, "2024-02") == []
    api.approve(tmp_path, "GDA", "2024-02", reason="It was stopped")
    [number] = api.issue(tmp_path, "2024-02")
    with api.connect(tmp_path) as db:
        assert db.execute("SELECT number, total_amount FROM issued_invoices").fetchall() == [
            (number, 690 * Decimal("6.05"))
        ]
    api.withdraw(tmp_path, "a.csv", reason="Another plant's")
    with pytest.raises(api.MeterAssetsError, match="out of date"):
        api.issue(tmp_path, "2024-02")
    with pytest.raises(api.UsageError, match="before first_month"):
        api.run(tmp_path, "2023-01")
