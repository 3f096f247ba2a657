import csv
import re
from datetime import UTC, date, datetime
from decimal import Decimal

import duckdb
import openpyxl
import pyarrow.parquet
import pytest
from typer.testing import CliRunner

from meter_assets.billing.ledger import issue_invoices
from meter_assets.catalog import CATALOG
from meter_assets.cli import app, load_commands
from meter_assets.common import workbook
from meter_assets.common.errors import UsageError
from meter_assets.reports.export.files import SUFFIXES
from meter_assets.reports.export.queries import Extract
from meter_assets.warehouse.connection import open_published
from meter_assets_tests.support import ROOT, Office, series

MONTH, OCTOBER = "2025-10", date(2025, 10, 1)
NAMES = {"A": "=1+1", "B": "<r>a & b</r>", "C": "-Cé"}
QUERIES = dict(re.findall(r"### (.+)\n\n```sql\n([^`]+)```", (ROOT / "docs/analysts.md").read_text(encoding="utf-8")))


@pytest.fixture(scope="module")
def settled(tmp_path_factory):
    """100 kWh in each of October's 745 hours, at 50 EUR/MWh. B is in the Canaries. C lacks five hours, and is held.

    After the invoices are issued, the operator gives A 20 kWh more, which is issued, and B 10 kWh less, which is not.
    """
    office = Office(tmp_path_factory.mktemp("export"))
    office.plants(*NAMES)
    plants = [(plant, name, "hydro", 1000, "Atlantic/Canary" if plant == "B" else "") for plant, name in NAMES.items()]
    office.table("registry/plants.csv", "plant_id,name,technology,capacity_kw,timezone", plants)
    canary = {"timezone": "Atlantic/Canary"}
    office.reads("a.csv", series("A-P", MONTH), series("B-P", MONTH, **canary), series("A-P", "2025-09"))
    office.reads("c.csv", series("C-P", MONTH, changes=dict.fromkeys(range(30, 35))))
    header = "frontier_id,interval_start,ao_kwh,ai_kwh"
    for published in (None, series("GDA", MONTH, (100, 0), {5: (120, 0)})):
        if published:
            office.table("inbox/operator/a.csv", header, published)
        with office.session(now=lambda: datetime(2025, 11, 5, tzinfo=UTC)) as session:
            session.settle()
            issue_invoices(session, MONTH, by="clerk")
    office.table("inbox/operator/b.csv", header, series("GDB", MONTH, (100, 0), {5: (90, 0)}, **canary)[:24])
    office.run()
    load_commands()
    return office


def call(office, *arguments):
    return CliRunner().invoke(app, [*map(str, arguments), "--data", str(office.root)], catch_exceptions=False).output


def exported(office, target, *arguments):
    call(office, "export", *arguments, "--to", target)
    if target.suffix == ".parquet":
        return pyarrow.parquet.read_table(target).to_pylist()
    if target.suffix == ".csv":
        return list(csv.DictReader(target.read_text(encoding="utf-8").splitlines()))
    header, *rows = openpyxl.load_workbook(target).active.values
    return [dict(zip(header, row, strict=True)) for row in rows]


@pytest.mark.parametrize("suffix", [".xlsx", ".parquet"])
def test_times_are_each_plants_own_and_the_repeated_hour_has_its_offset(settled, tmp_path, suffix):
    rows = exported(settled, tmp_path / f"out{suffix}", "billed_energy", "--month", MONTH)
    times = [(row["frontier_id"], row["interval_start"], row["interval_start_utc_offset"]) for row in rows]
    two, one = datetime(2025, 10, 26, 2), datetime(2025, 10, 26, 1)
    assert times[602:604] == [("GDA", two, 2), ("GDA", two, 1)]
    assert times[745 + 601 : 745 + 603] == [("GDB", one, 1), ("GDB", one, 0)]
    assert (len(set(times)), rows[5]["ao_kwh"], rows[745]["timezone"]) == (3 * 745, 120, "Atlantic/Canary")


def test_csv_has_the_offset_in_the_time_and_a_table_without_months_goes_by_local_time(settled, tmp_path):
    rows = exported(settled, tmp_path / "it's [new].csv", "delivered_reads", "--month", MONTH)
    assert [row["interval_start"] for row in rows[602:604]] == [
        "2025-10-26 02:00:00+02:00",
        "2025-10-26 02:00:00+01:00",
    ]
    assert (len(rows), rows[0]["ao_kwh"], rows[745]["interval_start"]) == (2230, "100.000", "2025-10-01 00:00:00+01:00")


def test_rows_without_a_plant_are_in_the_folders_zone_unless_another_is_given(settled, tmp_path):
    assert exported(settled, tmp_path / "a.csv", "runs")[0]["started_at"] == "2025-11-05 01:00:00+01:00"
    rows = exported(settled, tmp_path / "a.csv", "runs", "--timezone", "America/St_Johns")
    assert rows[0]["started_at"] == "2025-11-04 20:30:00-03:30"


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_text_stays_text(settled, tmp_path, suffix):
    names = [row["name"] for row in exported(settled, tmp_path / f"out{suffix}", "plants")]
    assert names == (["'=1+1", NAMES["B"], "'-Cé"] if suffix == ".csv" else list(NAMES.values()))
    if suffix == ".xlsx":
        sheet = openpyxl.load_workbook(tmp_path / "out.xlsx").active
        assert (sheet["B2"].data_type, sheet["D2"].data_type, sheet.freeze_panes) == ("s", "n", "A2")
    if suffix == ".csv":
        assert [workbook.csv_text(name) for name in NAMES.values()] == names
        assert exported(settled, tmp_path / "out.csv", "plant_months")[1]["difference_kwh"] == "-20.000"


def test_rows_that_do_not_fit_a_sheet_go_on_in_the_next(settled, tmp_path, monkeypatch):
    monkeypatch.setattr(workbook, "SHEET_ROWS", 500)
    call(settled, "export", "net_values", "--month", "2025-09", "--to", tmp_path / "out.xlsx")
    sheets = [
        (sheet.title, sheet.max_row, sheet["A1"].value) for sheet in openpyxl.load_workbook(tmp_path / "out.xlsx")
    ]
    assert sheets[:2] == [("net_values", 501, "month"), ("net_values 2", 501, "month")]
    assert sum(rows - 1 for _, rows, _ in sheets) == 3 * 720


def test_every_table_and_view_can_be_exported(settled):
    with open_published(settled.folder) as db:
        for table in CATALOG.tables.values():
            dated = any(column.type in ("DATE", "TIMESTAMPTZ") for column in table.columns)
            for suffix, month in ((".csv", None), (".xlsx", OCTOBER if dated else None)):
                header = [column[0] for column in db.execute(Extract(table, month, "UTC").query(suffix)).description]
                assert set(table.names) <= set(header) and len(set(header)) == len(header)


def test_a_whole_month_goes_to_a_workbook_or_a_folder(settled, tmp_path):
    call(settled, "export", "--month", MONTH, "--no-intervals", "--to", tmp_path / "month.xlsx")
    book = openpyxl.load_workbook(tmp_path / "month.xlsx")
    assert [book[name].max_row - 1 for name in ("monthly_invoices", "issued_invoice_lines")] == [3, 3]
    call(settled, "export", "--month", MONTH, "--to", tmp_path / "month", "--format", "parquet")
    assert {path.stem for path in (tmp_path / "month").iterdir()} - set(book.sheetnames) >= {"raw_reads", "net_values"}
    assert pyarrow.parquet.read_table(tmp_path / "month/billed_energy.parquet").num_rows == 3 * 745


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("export plant --to a.csv", "Did you mean plants"),
        ("export plants --to a.txt", "ends in .xlsx, .csv, .parquet"),
        ("export plants --month 2025-10 --to a.csv", "no month or date"),
        ("export plants --to a.csv --format xlsx", "contradicts"),
        ("export plants --to a.csv --timezone Mars", "not a time zone"),
        ("export plants --to registry/plants.csv", "export it elsewhere"),
        ("export --to a.xlsx", "Name a table"),
        ("export --month 2025-10 --to a.csv", "many tables"),
        ("export --month 2025-01 --to a.xlsx", "Nothing has been settled"),
        ("compare --year 2020", "settled in 2020"),
        ("compare --to a.csv", "ends in .xlsx"),
    ],
)
def test_a_wrong_call_says_why_and_writes_nothing(settled, monkeypatch, arguments, cause):
    monkeypatch.chdir(settled.root)
    with pytest.raises(UsageError, match=cause):
        call(settled, *arguments.split())
    assert list(settled.root.glob("*a.*")) == []


def test_the_comparison_sets_plants_against_months(settled):
    call(settled, "compare")
    book = openpyxl.load_workbook(settled.root / "reports/comparison.xlsx")
    own, operator, difference = (list(book[f"{name} kWh"].values) for name in ("Own", "Operator", "Difference"))
    assert own[:2] == [("plant_id", "plant_name", "2025-09", "2025-10", "total"), ("A", "=1+1", 72000, 74500, 146500)]
    # The operator has published only B's first day, and nothing of C.
    assert [row[2:4] for row in operator[1:]] == [(None, 74520), (None, 2390), (None, None)]
    assert [row[4] for row in difference[1:]] == [-20, 10, None]


# For each query of the manual: how many rows it gives, and some of them.
ANSWERS = {
    "Energy by plant and day": (93, [("A", OCTOBER, 2420, 24), ("B", date(2025, 10, 26), 2500, 25)]),
    "The shape of a plant's day": (72, [("A", 2, 100), ("A", 5, 100.6), ("B", 5, 99.7)]),
    "Equivalent hours and average price": (3, [("A", 2025, 146.5, 50), ("C", 2025, 74, 50)]),
    "Values that did not come from the principal meter": (
        3,
        [("C", OCTOBER, "missing", 5, 0, datetime(2025, 10, 2, 6))],
    ),
    "The largest differences from the operator": (
        2,
        [("A", OCTOBER, 74500, 74520, -20), ("B", OCTOBER, 2400, 2390, 10)],
    ),
    "Money that is held, and why": (3, [(OCTOBER, "GDC", 4477, "missing_measures")]),
    # B's 4,507.25 becomes 3,724.50 and 782.15 of VAT.
    "Energy invoices that are ready and not yet issued": (
        2,
        [(date(2025, 9, 1), "GDA", 4356), (OCTOBER, "GDB", Decimal("-0.60"))],
    ),
    "VAT by seller and quarter of issue": (1, [(None, "2025-Q4", "EUR", 7451, Decimal("1564.71"))]),
    "Corrections and their causes": (
        1,
        [(OCTOBER, "GDA", "R-2025-00001", "A-2025-00001", Decimal("1.21"), "inbox/operator/a.csv")],
    ),
    "The files that a month's validated energy came from": (
        2,
        [("inbox/reads/a.csv", 1490, 149000), ("inbox/reads/c.csv", 740, 74000)],
    ),
}


@pytest.mark.parametrize("title", sorted(QUERIES | ANSWERS))
def test_the_manuals_queries_on_an_analysts_own_connection(settled, title):
    with duckdb.connect(settled.folder.warehouse, read_only=True) as db:
        rows = db.execute("SET TimeZone = 'Asia/Tokyo'").execute(QUERIES[title]).fetchall()
    count, some = ANSWERS[title]
    assert (len(rows), [row for row in some if row not in rows]) == (count, []), rows


def test_the_local_views_tell_the_repeated_hour_apart(settled):
    for view in ("local_energy", "local_measures"):
        query = f"SELECT plant_id, utc_offset FROM {view} WHERE local_start = '2025-10-26 01:00' ORDER BY ALL"
        assert settled.rows(query) == [("A", 2), ("B", 0), ("B", 1), ("C", 2)]


def test_everything_in_the_warehouse_has_a_comment(settled):
    comments = settled.rows(
        """SELECT table_name, comment FROM (
               FROM duckdb_tables() UNION ALL BY NAME FROM duckdb_columns()
               UNION ALL BY NAME SELECT view_name AS table_name, comment, database_name FROM duckdb_views()
           ) WHERE database_name = 'warehouse'"""
    )
    assert {name for name, _ in comments} >= set(CATALOG.tables)
    assert [name for name, comment in comments if not comment] == []


def test_the_data_dictionary_is_current():
    load_commands()
    printed = CliRunner().invoke(app, ["dictionary"]).output
    assert "| `local_day` | DATE | The plant's calendar day |" in printed
    is_current = printed == (ROOT / "docs/data-dictionary.md").read_text(encoding="utf-8")
    assert is_current, "Write it again: meter-assets dictionary > docs/data-dictionary.md"
