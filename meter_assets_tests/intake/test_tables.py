"""Canonical tables, as people save them."""

import io
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal

import openpyxl
import pyarrow
import pyarrow.parquet
import pytest

from meter_assets.intake import limits
from meter_assets.intake.kinds import Extract, Format, Kind, input_table
from meter_assets.warehouse.tables import BOOLEAN, DATE, INSTANT, INTERVAL_START, REAL, TEXT, Column
from meter_assets_tests.intake.reading import HEADER, every, read, rejection

T = "2024-10-01T00:00:00Z"
PLANTS = "plant_id,name,technology,capacity_kw\n"


def numbers(*cells, separator=";", **options):
    rows = [HEADER.strip().split(","), *(["M", T, cell] for cell in cells)]
    return read("".join(separator.join(row) + "\n" for row in rows), "ao_kwh", **options)


def times(*cells, title="interval_start", **options):
    return read(f"meter_id;{title};ao_kwh\n" + "".join(f"M;{cell};1\n" for cell in cells), "interval_start", **options)


def workbook(*sheets):
    book = openpyxl.Workbook()
    for index, rows in enumerate(sheets):
        sheet = book.create_sheet() if index else book.active
        for row in rows:
            sheet.append(row)
    book.save(content := io.BytesIO())
    return content.getvalue()


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "cp850", "mac-roman"]
)
def test_names_survive_each_encoding(encoding):
    content = f"{PLANTS}P,Peñón de São João,hidráulica,5\n".encode(encoding)
    assert read(content, "name, technology", kind="plants") == [("Peñón de São João", "hidráulica")]


@pytest.mark.parametrize(("encoding", "name"), [("cp1251", "Волга"), ("gbk", "三峡"), ("cp932", "クロベダム")])
def test_another_script_needs_its_encoding_named(encoding, name):
    content = f"{PLANTS}P,{name},hydro,5\n".encode(encoding)
    assert "intake.encoding" in rejection(content, kind="plants")
    assert read(content, "name", kind="plants", settings=f'encoding = "{encoding}"') == [name]


def test_rows_keep_their_numbers_past_titles_and_empty_rows():
    text = f"Export\n\nAO (kWh);Meter ID;note;Interval Start\n1,5;A;x;{T}\n;;;\n\n 2 ; B ;;{T}\n"
    assert read(text, "meter_id, ao_kwh, file_row") == [("A", 1.5, 4), ("B", 2, 7)]
    assert read(f"{HEADER}A,{T},1\n\nB,{T},2\n{HEADER}C,{T},3", "file_row") == [2, 4, 6]
    assert read(f"{HEADER}A,{T},1\n\nB,{T},2\n\n", "file_row") == [2, 4]


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        (["1.234", "0,5"], [1234, 0.5]),
        (["1.234", "0.5"], [1.234, 0.5]),
        (["1,234", "1,234,567"], [1234, 1234567]),
        (["1.234,5", "1 234,5", "1'234", "−2", "+3", "1,5E+03"], [1234.5, 1234.5, 1234, -2, 3, 1500]),
        (["0.123", "1234.567", "", "0.0005", "5 kWh"], [0.123, 1234.567, None, 0.001, 5]),
    ],
)
def test_numbers_are_settled_by_the_rest_of_the_file(cells, expected):
    assert numbers(*cells) == expected


def test_an_ambiguous_number_needs_the_setting():
    message = rejection(f"meter_id;interval_start;ao_kwh\nM;{T};7\nM;{T};1.234\n")
    assert "row 3: ao_kwh '1.234' is ambiguous" in message and "decimal_mark" in message
    assert "ambiguous" in rejection(f'{HEADER}M,{T},"1,234"\n')
    assert numbers("1.234", settings='decimal_mark = ","') == [1234]
    assert numbers("1.234", settings='decimal_mark = "."') == [1.234]
    assert numbers("1.234", separator=",", settings='decimal_mark = ","') == [1.234]


@pytest.mark.parametrize("cell", ["abc", "NaN", "inf", "1_000", "1.2.3", "12 34", "0x10", "1e99", "5 MWh", "-"])
def test_what_is_no_number_is_refused(cell):
    assert f"row 2: ao_kwh '{cell}' is " in rejection(f"{HEADER}M,{T},{cell}\n")


def test_blank_markers_percentages_and_currency():
    assert numbers("n/a", "2", settings='blank_markers = ["N/A"]') == [None, 2]
    text = "frontier_id;kind;price_eur_mwh;vat_rate;interruption_scheme\nF;Fixed;50,5 €;21 %;Sí\n"
    assert read(text, "kind, price_eur_mwh, vat_rate, interruption_scheme", kind="contracts") == [
        ("fixed", 50.5, 0.21, "yes")
    ]


@pytest.mark.parametrize(
    "cell",
    [
        "2024-10-14 00:00",
        "2024-10-14",
        "2024/10/13 24:00",
        "14/10/2024 0:00:00",
        "14.10.2024 00:00",
        "10/14/2024 12:00 AM",
        "14/out/2024 00h00",
        "14 de octubre de 2024 00:00",
        "Mon, 14 Oct 2024 00:00:00 +0200",
        "October 13, 2024 11:00 PM +01:00",
        "20241013T220000Z",
        "2024-10-13 22:00:00.000 UTC",
        "2024-10-13 17:00-05",
    ],
)
def test_spellings_of_one_instant(cell):
    assert times(cell) == ["2024-10-13 22:00"]


def test_day_and_month_order():
    assert times("03/04/2024 12:00", "13/04/2024 12:00")[0] == "2024-04-03 10:00"
    assert times("03/04/2024 12:00", "03/14/2024 12:00")[0] == "2024-03-04 11:00"
    assert times("03/04/2024 23:00", "04/04/2024 00:00")[0] == "2024-04-03 21:00"
    assert times("03/04/2024 12:00", settings='date_order = "dmy"') == ["2024-04-03 10:00"]
    assert "date_order" in rejection(f"{HEADER}M,03/04/2024 12:00,1\n")
    assert "both day-first and month-first" in rejection(f"{HEADER}M,13/04/2024 12:00,1\nM,04/13/2024 12:00,1\n")


@pytest.mark.parametrize(
    "cell", ["2024-02-30 00:00", "2024-10-01 24:15", "2024-10-01 10:60", "infinity", "45566", "2024-03-31 02:30"]
)
def test_what_is_no_time_is_refused(cell):
    assert f"row 2: interval_start '{cell}' " in rejection(f"{HEADER}M,{cell},1\n")


def autumn(*clocks, **options):
    return times(*(f"2024-10-27 {clock}" for clock in clocks), **options)


def test_the_repeated_hour_in_sequence_interleaved_and_backwards():
    halves = every(30, "2024-10-26 23:30", 6)
    assert autumn("01:30", "02:00", "02:30", "02:00", "02:30", "03:00") == halves
    assert autumn("03:00", "02:30", "02:00", "02:30", "02:00", "01:30") == halves[::-1]
    assert autumn("01:30", "02:00", "02:00", "02:30", "02:30", "03:00") == [halves[n] for n in (0, 1, 3, 2, 4, 5)]
    assert autumn("01:30", "02:30", "02:00", "03:00") == [halves[n] for n in (0, 2, 3, 5)]


def test_the_repeated_hour_is_counted_for_each_meter():
    text = HEADER + "".join(f"{meter},2024-10-27 {hour}:00,1\n" for hour in (1, 2, 2, 3) for meter in "AB")
    assert read(text, "interval_start")[1::2] == every(60, "2024-10-26 23:00", 4)


def test_a_repeated_hour_that_nothing_settles_is_refused():
    for hours in [(1, 2, 3), (3, 2, 0, 2, 5), (1, 2, 2, 2, 3)]:
        assert "repeated_hour" in rejection(HEADER + "".join(f"M,2024-10-27 {hour}:00,1\n" for hour in hours))
    assert autumn("02:00", settings='repeated_hour = "second"') == ["2024-10-27 01:00"]


def test_end_labels_across_both_clock_changes():
    assert autumn("01:00", "02:00", "02:00", "03:00", title="interval_end") == every(60, "2024-10-26 22:00", 4)
    for second in ("02:00", "03:00"):
        ends = (f"2024-03-31 {clock}" for clock in ("01:00", second, "04:00"))
        assert times(*ends, title="interval_end") == every(60, "2024-03-30 23:00", 3)


def test_date_and_time_in_two_columns():
    rows = "M;30/09/2024;23:00;1\nM;30/09/2024;24:00;1\n"
    assert read(f"meter_id;date;end_time;ao_kwh\n{rows}", "interval_start") == every(60, "2024-09-30 20:00", 2)
    assert read(f"meter_id;date;interval_end;ao_kwh\n{rows}", "interval_start") == every(60, "2024-09-30 20:00", 2)
    assert read(f"meter_id;interval_start;time;ao_kwh\n{rows}", "interval_start") == every(60, "2024-09-30 21:00", 2)
    assert "labels" in rejection(f"meter_id;date;time;ao_kwh\n{rows}")
    assert read("meter_id,Fecha,Hora,ao_kwh\nM,2024-09-30,23:00,1\n", "interval_start") == ["2024-09-30 21:00"]
    assert "(no time)" in rejection("meter_id,date,time,ao_kwh\nM,2024-09-30,,1\n")


def test_a_start_and_an_end_give_the_length():
    text = "zone,date,start_time,end_time,price_eur_mwh\nES,2024-09-30,23:45,00:00,7\n"
    assert read(text, "interval_start, interval_minutes", kind="prices") == [("2024-09-30 21:45", 15)]


def test_end_labels_need_one_evident_length():
    assert "interval_minutes" in rejection(f"meter_id,interval_end,ao_kwh\nM,{T},1\n")
    changing = every(60, "2024-10-01 00:00", 5) + every(15, "2024-10-01 04:15", 20)
    assert "interval_minutes" in rejection("meter_id,interval_end,ao_kwh\n" + "".join(f"M,{t},1\n" for t in changing))


@pytest.mark.parametrize(("title", "kwh"), [("ao_wh", 0.003), ("AO (MWh)", 2500), ("ao_kw", 0.625), ("ao [MW]", 625)])
def test_units_named_in_the_header(title, kwh):
    text = f"meter_id,interval_start,{title}\n" + "".join(f"M,{t},2.5\n" for t in every(15, "2024-10-01 00:00", 3))
    assert read(text, "ao_kwh") == [kwh] * 3


@pytest.mark.parametrize("title", ["ai_khw", "qualty", "ai", "AI (GJ)", "q1_kvrah"])
def test_a_misspelt_optional_column_is_not_ignored(title):
    text = f"meter_id,interval_start,ao_kwh,{title}\nM,{T},1,2\n"
    assert f"the column '{title}' looks like" in rejection(text)
    assert read(text, "ao_kwh", settings=f'ignore_columns = ["{title}"]') == [1]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "the file is empty"),
        ("Title\nmeter_id,ao_kwh\n", "row 2: the header lacks interval_start"),
        ("meter_id,interval_start,ao_kwh,ao_mwh\n", "both give ao_kwh"),
        (f"{HEADER}M,{T},1,5\n", "row 2: it has 4 cells"),
        (f"{HEADER}M,{T}\n", "row 2: it has 2 cells"),
        (f"{HEADER},{T},1\n", "row 2: meter_id is empty"),
        (f'interval_start,ao_kwh,meter_id\n{T},1,"M\n{T},2,N\n', "row 2: a quotation mark"),
        (f"meter_id,interval_start,ao_kwh,quality\nM,{T},100,0\nM,{T},10", "row 3: the file ends in the middle"),
        (f"meter_id,interval_start,ao_kwh,quality\nM,{T},1,256\n", "quality '256' is above 255"),
        (f"meter_id,interval_start,ao_kwh,quality\nM,{T},1,0.5\n", "is not a whole number"),
        (f"{HEADER}M,{T},1\n\0\0\0", "NUL bytes"),
        (HEADER + "x" * (limits.MAX_LINE_BYTES + 1) + "\n", "longer than the limit"),
        (b"PAR1 and no more", "damaged Parquet"),
        (b"\xd0\xcf\x11\xe0 and no more", "damaged or password-protected workbook"),
        (f"{HEADER}é,{T},1\n".encode() + f"é,{T},1\n".encode("cp1252"), "mixes UTF-8"),
    ],
    ids=lambda value: str(value)[-30:],
)
def test_a_malformed_file_is_refused_with_its_cause(text, cause):
    assert cause in rejection(text)


def test_a_header_alone_is_an_empty_table():
    assert read(HEADER) == read(HEADER.strip()) == read(HEADER.replace(",", ";")) == []


def test_workbook_cells_keep_their_own_types():
    rows = [
        ["Report"],
        ["meter_id", "date", "end_time", "ao_kwh"],
        [123, date(2024, 4, 3), time(23), 1.234],
        [123, datetime(2024, 4, 3), timedelta(days=1), "2,5"],
    ]
    assert read(workbook([["About"]], rows), "meter_id, interval_start, ao_kwh, file_row") == [
        ("123", "2024-04-03 20:00", 1.234, 3),
        ("123", "2024-04-03 21:00", 2.5, 4),
    ]
    assert "all hold this table" in rejection(workbook(rows, rows))


@pytest.mark.parametrize(("cell", "shown"), [("#DIV/0!", "#DIV/0!"), ("=1+1", "without a saved result")])
def test_a_workbook_error_is_not_a_blank(cell, shown):
    assert shown in rejection(workbook([HEADER.strip().split(","), ["M", T, cell]]))


@pytest.mark.parametrize(("zone", "start"), [(UTC, "2024-10-01 00:00"), (None, "2024-09-30 22:00")])
@pytest.mark.parametrize("energy", [1.234, Decimal("1.2340"), 1.2340000001])
def test_parquet(zone, start, energy):
    table = {"Meter_ID": [7], "interval_start": [datetime(2024, 10, 1, tzinfo=zone)], "ao_kwh": [energy], "tags": [[1]]}
    pyarrow.parquet.write_table(pyarrow.table(table), content := io.BytesIO())
    assert read(content.getvalue(), "meter_id, interval_start, ao_kwh, file_row") == [("7", start, 1.234, 1)]


@pytest.mark.parametrize("last", ["9", '"9,5"', "oops"])
def test_a_streamed_file_whose_last_row_is_irregular(last):
    text = HEADER + f"M,{T},1\n" * 400_000 + f"N,{T},{last}\n"
    if last == "oops":
        assert rejection(text) == "row 400002: ao_kwh 'oops' is not a number"
    else:
        assert read(text, "count(*), max(file_row), floor(sum(ao_kwh))") == [(400_001, 400_002, 400_009)]


def test_other_types_and_a_kind_without_codes():
    columns = [Column("day", DATE, ""), Column("at", INSTANT, ""), Column("on", BOOLEAN, ""), Column("end", REAL, "")]
    kind = Kind("events", "inbox", input_table("events", "", columns, ()), time_column="day")
    expected = [(date(2024, 10, 14), "2024-10-14 10:00", True, 0.25, 1, 2)]
    assert read("day,at,on,end\n2024-10-14,2024-10-14T10:00Z,true,0.25\n", kind=kind) == expected
    assert read("day;at;on;end\n14/10/2024;14/10/2024 12:00;Sim;0,25\n", kind=kind) == expected
    assert "give it with its offset" in rejection("day,at,on,end\n2024-10-27,2024-10-27 02:30,no,1\n", kind=kind)
    assert "is not a number" in rejection(f"day,at,on,end\n2024-10-27,{T},true,nan\n", kind=kind)


def test_what_a_format_extracts_takes_the_same_path():
    clocks = ["00:45", "01:00", "01:15", "01:30", "01:45", "01:00", "01:15", "01:30", "01:45", "02:00"]
    rows = [
        (n, (name, "29/out/2023", clock, value))
        for n, clock in enumerate(clocks)
        for name, value in (("A", 1.234), ("B", "0,5"))
    ]
    extract = Extract(("profile", "date", "time", "value"), rows, "Europe/Lisbon", labels="end", interval_minutes=15)
    columns = [Column("profile", TEXT, ""), INTERVAL_START, Column("value", REAL, "")]
    table = input_table("profiles", "", columns, ("profile", "interval_start"))
    kind = Kind("profiles", "inbox", table, (Format("made up", lambda source: True, lambda source, settings: extract),))
    assert read("x", "interval_start, value", kind=kind) == [
        (start, value) for start in every(15, "2023-10-28 23:30", 10) for value in (1.234, 0.5)
    ]


def test_what_a_file_says_of_its_zone_is_not_passed_over():
    assert times("2024-10-01 00:00", title="Interval start (UTC)") == ["2024-10-01 00:00"]
    text = "meter_id,interval_start,ao_kwh,timezone\nM,{},1,Asia/Tokyo\n"
    assert "the column 'timezone' is not read" in rejection(text.format("2024-10-01 00:00"))
    assert read(text.format(T), "ao_kwh") == [1]
