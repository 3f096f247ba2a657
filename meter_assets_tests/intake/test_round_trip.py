"""A table written in a random ordinary form reads back as the same rows."""

import bz2
import csv
import gzip
import io
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from zoneinfo import ZoneInfo

import openpyxl
from hypothesis import given, settings
from hypothesis import strategies as st

from meter_assets.common.errors import RejectedFileError
from meter_assets_tests.intake.reading import read, zipped

# Each start is a few hours before a clock change or a month's end, on a day that shows its own order.
STARTS = {
    "Europe/Madrid": ["2024-10-26 21:00", "2024-03-30 22:00", "2024-12-31 20:00"],
    "Europe/Lisbon": ["2024-10-26 21:00", "2024-03-30 22:00"],
    "America/New_York": ["2006-10-29 02:00"],
}
DATES = ["%Y-%m-%d", "%Y/%m/%d", "%d/%m/%Y", "%d.%m.%Y", "%m/%d/%Y", "%d-%b-%Y"]
PACKINGS = [bytes, gzip.compress, bz2.compress, lambda content: zipped({"table": content})]


@st.composite
def tables(draw):
    zone, minutes = draw(st.sampled_from(list(STARTS))), draw(st.sampled_from([15, 30, 60]))
    first = datetime.fromisoformat(draw(st.sampled_from(STARTS[zone]))).replace(tzinfo=UTC)
    meters = draw(
        st.lists(st.sampled_from(["Añón 1", "007", "a;b", 'x"y', "c,d"]), min_size=1, max_size=2, unique=True)
    )
    starts = [first + timedelta(minutes=minutes * n) for n in range(8 * 60 // minutes)]
    random = draw(st.randoms(use_true_random=True))
    rows = [
        (meter, start, Decimal(random.randrange(10 ** random.randint(1, 10))) / 1000)
        for start in starts
        for meter in meters
    ]
    # One value that shows which mark is the decimal one.
    rows[0] = (*rows[0][:2], Decimal("0.001"))
    return zone, minutes, draw(st.sampled_from([rows, sorted(rows), rows[::-1]]))


def time_cells(draw, zone, instants, label):
    local = [instant.astimezone(ZoneInfo(zone)) for instant in instants]
    if draw(st.booleans()):
        return {f"interval_{label}": [time.isoformat() for time in local]}
    spelling, clock, says_24 = (
        draw(st.sampled_from(DATES)),
        draw(st.sampled_from(["%H:%M", "%H:%M:%S"])),
        draw(st.booleans()),
    )
    pairs = [
        (f"{time - timedelta(days=1):{spelling}}", "24:00") if says_24 and time.hour == time.minute == 0
        else (f"{time:{spelling}}", f"{time:{clock}}")
        for time in local
    ]  # fmt: skip
    if draw(st.booleans()):
        return {f"interval_{label}": [" ".join(pair) for pair in pairs]}
    return {"date": [pair[0] for pair in pairs], f"{label}_time": [pair[1] for pair in pairs]}


def as_text(draw, grid):
    mark, thousands = draw(st.sampled_from([(".", ""), (".", ","), (",", ""), (",", "."), (",", " ")]))
    marks = str.maketrans({".": mark, ",": thousands})
    text = io.StringIO()
    csv.writer(
        text,
        delimiter=draw(st.sampled_from(",;\t")),
        lineterminator=draw(st.sampled_from(["\n", "\r\n"])),
        quoting=draw(st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])),
    ).writerows(
        [f"{cell:,.6f}".rstrip("0").rstrip(".").translate(marks) if isinstance(cell, Decimal) else cell for cell in row]
        for row in grid
    )
    return text.getvalue().encode(draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"])))


def as_workbook(draw, grid):
    book = openpyxl.Workbook()
    for row in grid:
        book.active.append(row)
    book.save(content := io.BytesIO())
    return content.getvalue()


@settings(max_examples=100)
@given(tables(), st.data())
def test_any_ordinary_form_gives_the_same_rows(table, data):
    (zone, minutes, rows), draw = table, data.draw
    label = draw(st.sampled_from(["start", "end"]))
    shift = timedelta(minutes=minutes if label == "end" else 0)
    title, factor = draw(
        st.sampled_from([("ao_kwh", 1), ("ao_wh", 1000), ("ao (MWh)", Decimal("0.001")), ("ao_kw", 60 // minutes)])
    )
    columns = {"meter_id": [row[0] for row in rows], title: [row[2] * factor for row in rows]}
    columns |= time_cells(draw, zone, [row[1] + shift for row in rows], label)
    order, case = draw(st.permutations(list(columns))), draw(st.sampled_from([str.lower, str.upper, str.title]))
    body = [list(row) for row in zip(*(columns[name] for name in order), strict=True)]
    for _ in range(draw(st.integers(0, 2))):
        body.insert(draw(st.integers(0, len(body))), [])
    grid = [*draw(st.sampled_from([[], [["Energy; by meter, 2024"], []]])), list(map(case, order)), *body]
    content = draw(st.sampled_from(PACKINGS))(draw(st.sampled_from([as_text, as_text, as_workbook]))(draw, grid))
    # Whole watt-hours with thousands separators may all be ambiguous, as 1.234 is; then a refusal is right.
    try:
        found = read(content, "meter_id, interval_start, ao_kwh", timezone=zone)
    except RejectedFileError as error:
        assert title == "ao_wh" and max(row[2] for row in rows) < 1000 and "decimal_mark" in str(error)
    else:
        assert found == [(meter, f"{start:%Y-%m-%d %H:%M}", float(energy)) for meter, start, energy in rows]
