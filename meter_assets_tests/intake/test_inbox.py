"""What becomes of files in the inbox."""

import gzip
import hashlib
import os
import sys

import pytest

from meter_assets.common.errors import UsageError
from meter_assets.intake.archive import archived_path
from meter_assets.intake.deliveries import Intake
from meter_assets.pipeline.subject import withdraw_delivery
from meter_assets_tests.intake.reading import HEADER, zipped
from meter_assets_tests.support import run_command, series


def table(value, meter="M", time="2024-10-01T00:00:00Z"):
    return f"{HEADER}{meter},{time},{value}\n"


def take_in(office):
    with office.session() as session:
        return session.inbox


def values(office):
    return [value for (value,) in office.rows("SELECT ao_kwh FROM delivered_reads ORDER BY ALL")]


def archived(office):
    return {path.read_bytes() for path in office.folder.archive.rglob("*") if path.is_file()}


def test_a_bad_file_is_rejected_whole_and_listed_until_it_is_mended(office):
    office.write("inbox/reads/good.csv", table(1))
    office.write("inbox/reads/bad.csv", table(2) + "M,2024-10-01T01:00:00Z,two\n")
    office.write("inbox/stray.csv", table(3))
    for ignored in (".hidden.csv", "~$good.xlsx", ".~lock.good.csv#", "big.csv.part"):
        office.write(f"inbox/reads/{ignored}", "not a table")
    assert list(take_in(office).rejected) == ["inbox/stray.csv", "inbox/reads/bad.csv"]
    assert values(office) == [1] and archived(office) == {table(1).encode()}
    assert "row 3: ao_kwh 'two' is not a number" in take_in(office).rejected["inbox/reads/bad.csv"]
    assert "inbox/reads/bad.csv" in run_command("status", "--data", office.root).stdout
    office.write("inbox/reads/bad.csv", table(2))
    (office.root / "inbox/stray.csv").unlink()
    assert not take_in(office).rejected and values(office) == [1, 2]


def test_delivering_twice_changes_nothing_but_putting_back_does(office):
    office.write("inbox/reads/a.csv", table(1))
    office.write("inbox/reads/b.csv", table(1))
    assert take_in(office).accepted == ["inbox/reads/a.csv"]
    office.write("inbox/reads/a.csv", table(1))
    office.write("inbox/reads/again/c.csv.gz", gzip.compress(table(1).encode()))
    assert take_in(office).accepted == [] and values(office) == [1]
    for value in (2, 1):
        office.write("inbox/reads/a.csv", table(value))
        assert take_in(office).accepted == ["inbox/reads/a.csv"]
    assert values(office) == [1, 1, 2]


def test_files_of_one_batch_are_each_settled_by_their_own_rows(office):
    header = HEADER.replace(",", ";")
    office.write("inbox/reads/a.csv", f"{header}A;03/04/2024 02:00;1.234\nA;13/04/2024 02:00;0,5\n")
    office.write("inbox/reads/b.csv", f"{header}B;03/04/2024 02:00;1.234\nB;03/14/2024 02:00;0.5\n")
    office.write("inbox/reads/c.csv", f"{header}C;03/04/2024 02:00;1.234\n")
    office.write("inbox/reads/d.csv", f"{header}D;2024-04-03 02:00;1;2\n")
    assert list(take_in(office).rejected) == ["inbox/reads/c.csv", "inbox/reads/d.csv"]
    query = (
        "SELECT meter_id, month(interval_start), ao_kwh::DOUBLE FROM delivered_reads WHERE file_row = 2 ORDER BY ALL"
    )
    assert office.rows(query) == [("A", 4, 1234), ("B", 3, 1.234)]


def test_each_member_of_an_archive_is_a_delivery(office):
    members = {f"x/P5D_1_2024100{n}.{n}": f"M;2024/10/0{n} 01:00;1;0;{n}000;\n" for n in (1, 2)}
    office.write("inbox/reads/bad.zip", zipped(members | {"bad.csv": table("x")}))
    office.write("inbox/reads/good.zip", zipped(members))
    assert take_in(office).rejected == {"inbox/reads/bad.zip": "bad.csv: row 2: ao_kwh 'x' is not a number"}
    assert office.rows("SELECT path, version FROM deliveries ORDER BY ALL") == [
        ("inbox/reads/good.zip/x/P5D_1_20241001.1", 1),
        ("inbox/reads/good.zip/x/P5D_1_20241002.2", 2),
    ]
    office.act(withdraw_delivery, file="P5D_1_20241001.1", reason="wrong")
    office.write("inbox/reads/good.zip", zipped(members | {"more.csv": table(3)}))
    office.settings(timezone="Atlantic/Canary")
    take_in(office)
    assert office.rows("SELECT ao_kwh, hour(interval_start) FROM delivered_reads ORDER BY ALL") == [(2, 23), (3, 0)]


def test_odd_names_and_things_that_are_not_files(office):
    for value, name in enumerate(["a[1].csv", "a1.csv", "*?.csv", "it's $x {y}.csv", os.fsdecode(b"a\xf1o.csv")]):
        office.write(f"inbox/reads/{name}", table(value))
    (office.root / "inbox/reads/dangling.csv").symlink_to("nowhere")
    os.mkfifo(office.root / "inbox/reads/pipe.csv")
    assert list(take_in(office).rejected) == ["inbox/reads/dangling.csv", "inbox/reads/pipe.csv"]
    assert values(office) == [0, 1, 2, 3, 4]


@pytest.mark.skipif(sys.platform != "linux", reason="open writers are detected on Linux only")
def test_a_file_that_is_open_for_writing_waits(office):
    with office.write("inbox/reads/a.csv", table(1)).open("a") as file:
        assert "still writing" in take_in(office).waiting["inbox/reads/a.csv"]
        assert values(office) == []
        file.write("M,2024-10-01T01:00:00Z,2\n")
    assert not take_in(office).waiting and values(office) == [1, 2]


def test_a_file_that_grows_while_it_is_read_waits(office, monkeypatch):
    path, load = office.write("inbox/reads/a.csv", table(1)), Intake.load

    def grow_then_read(*arguments):
        path.write_text(table(12))
        return load(*arguments)

    with monkeypatch.context() as patch:
        patch.setattr(Intake, "load", grow_then_read)
        assert list(take_in(office).waiting) == ["inbox/reads/a.csv"]
    assert values(office) == [] and archived(office) == set()
    office.settings("[intake]\nquiet_seconds = 3600")
    assert take_in(office).waiting
    office.settings()
    assert take_in(office).accepted and values(office) == [12]


def test_a_withdrawn_correction_gives_way_to_the_file_before_it(office):
    office.plants("A")
    office.reads("month.csv", series("A-P", "2024-10"))
    office.run()
    wrong = office.write("inbox/reads/wrong.csv", table(900, "A-P"))
    office.write("inbox/reads/wrong_copy.csv", table(900, "A-P"))
    office.run()
    assert office.rows("SELECT energy_amount FROM monthly_invoices") == [(745 * 5 + 40,)]
    assert "Withdrew inbox/reads/wrong.csv" in office.act(withdraw_delivery, file=str(wrong), reason="typo", by="Ana")
    wrong.rename(wrong.with_name("renamed.csv"))
    assert office.run().inbox.accepted == []
    assert office.rows("SELECT energy_amount FROM monthly_invoices") == [(745 * 5,)]
    record = office.one("FROM deliveries WHERE status = 'withdrawn' AND withdrawn_at NOTNULL")
    assert (record["withdrawn_by"], record["withdrawn_reason"]) == ("Ana", "typo")
    assert hashlib.sha256(archived_path(office.folder, record["sha256"]).read_bytes()).hexdigest() == record["sha256"]
    assert office.rows("FROM delivery_spans WHERE file_id = ?", record["file_id"]) == []


def test_a_withdrawn_file_counts_again_once_removed_and_delivered_anew(office):
    path = office.write("inbox/reads/a.csv", table(1))
    result = run_command("withdraw", "a.csv", "--reason", "mistake", "--data", office.root)
    assert result.returncode == 0, result.stderr
    path.touch()
    assert take_in(office).accepted == []
    path.unlink()
    take_in(office)
    office.write("inbox/reads/a.csv", table(1))
    assert take_in(office).accepted and values(office) == [1]


def test_a_withdrawal_must_name_one_delivery_and_a_reason(office):
    for value in (1, 2):
        office.write("inbox/reads/a.csv", table(value))
        take_in(office)
    with office.session() as session:
        withdraw_delivery(session, "1", "old")
        for file, reason, cause in [
            ("1", "x", "already"),
            ("2", " ", "needs a reason"),
            ("b.csv", "x", "not a delivery"),
        ]:
            with pytest.raises(UsageError, match=cause):
                withdraw_delivery(session, file, reason)
    office.write("inbox/reads/a.csv", table(3))
    with pytest.raises(UsageError, match="several deliveries"):
        office.act(withdraw_delivery, file="a.csv", reason="x")


def test_a_changed_setting_rereads_exactly_the_files_it_alters(office):
    office.settings('[intake]\ndecimal_mark = "."')
    doubtful = office.write("inbox/reads/doubtful.csv", table("1.234").replace(",", ";"))
    office.write("inbox/reads/local.csv", table(5, "A-P", "2024-10-01 12:00"))
    office.write("inbox/reads/clean.csv", table(7))
    take_in(office)
    doubtful.unlink()

    def changed():
        before = set(office.rows("SELECT path, reading FROM deliveries"))
        take_in(office)
        return {
            path for path, _ in set(office.rows("SELECT path, reading FROM deliveries WHERE kind = 'reads'")) - before
        }

    office.settings('[intake]\ndecimal_mark = ","')
    assert changed() == {"inbox/reads/doubtful.csv"} and values(office) == [5, 7, 1234]
    office.plants("A")
    office.registry("plants", "plant_id,name,technology,capacity_kw,timezone", "A,A,wind,1,Europe/Lisbon")
    assert changed() == {"inbox/reads/local.csv"}
    office.settings('[intake]\ndecimal_mark = ","\n[[intake.layouts]]\nfiles = "cl*"\nunits = { ao_kwh = "MWh" }')
    assert changed() == {"inbox/reads/clean.csv"} and values(office) == [5, 1234, 7000]
    office.settings()
    with pytest.raises(UsageError, match=r"doubtful\.csv: row 2"):
        take_in(office)


def test_a_file_rejected_as_ambiguous_is_taken_once_a_setting_settles_it(office):
    office.write("inbox/reads/a.csv", table(1, time="03/04/2024 12:00"))
    assert take_in(office).rejected
    office.settings('[intake]\ndate_order = "dmy"')
    assert take_in(office).accepted


def test_withdrawing_a_months_only_file_removes_its_invoice(office):
    office.plants("A")
    office.reads("month.csv", series("A-P", "2024-10"))
    office.run()
    office.act(withdraw_delivery, file="reads/month.csv", reason="another plant's")
    office.run()
    assert office.rows("FROM monthly_invoices") == office.rows("FROM validated_measures") == []
