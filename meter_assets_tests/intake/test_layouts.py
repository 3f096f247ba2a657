"""Layouts that users describe."""

import pytest

from meter_assets.common.errors import UsageError
from meter_assets_tests.intake.reading import every, read, rejection

DAILY = """
    [[layouts]]
    files = "*.CSV"
    interval_minutes = {minutes}
    values = {{ meter_id = "M" }}
    columns = {{ date = "Day", ao_kwh = "H{{period}}" }}
"""


def daily(day, count, minutes=60):
    header = ",".join(f"H{n}" for n in range(1, 26))
    cells = [*map(str, range(1, count + 1)), *[""] * (25 - count)]
    return {"content": f"Day,{header}\n{day},{','.join(cells)}\n", "settings": DAILY.format(minutes=minutes)}


@pytest.mark.parametrize(
    ("day", "count", "first"),
    [
        ("2024-03-31", 23, "2024-03-30 23:00"),
        ("2024-10-01", 24, "2024-09-30 22:00"),
        ("2024-10-27", 25, "2024-10-26 22:00"),
    ],
)
def test_a_row_for_each_day(day, count, first):
    assert read(select="interval_start, ao_kwh", **daily(day, count)) == [
        (start, n) for n, start in enumerate(every(60, first, count), start=1)
    ]


def test_a_day_with_the_wrong_number_of_periods():
    assert "row 2: 2024-03-31 has 23 periods" in rejection(**daily("2024-03-31", 24))
    assert "the values stop at 24" in rejection(**daily("2024-10-27", 24))
    assert "not a day's 15-minute periods" in rejection(**daily("2024-10-01", 24, minutes=15))


def test_a_long_layout_with_its_own_names_units_zone_and_labels():
    settings = """
        [[layouts]]
        files = "scada_*"
        columns = { meter_id = "Tag", date = "D", time = "T", ao_kwh = "P" }
        units = { ao_kwh = "MW" }
        timezone = "UTC"
        labels = "end"
        interval_minutes = 15
        decimal_mark = ","
        date_order = "mdy"
        signed = true
    """
    text = "Tag;D;T;P\nM;03/04/2024;24:00;1,234\nM;03/05/2024;00:15;-0,4\n"
    assert read(text, "interval_start, ao_kwh, ai_kwh", name="scada_1.txt", settings=settings) == [
        ("2024-03-04 23:45", 308.5, 0),
        ("2024-03-05 00:00", 0, 100),
    ]
    assert "'1.5' is not a number" in rejection(text.replace("1,234", "1.5"), name="scada_1.txt", settings=settings)
    assert "lacks 'P'" in rejection(text.replace(";P", ";Q"), name="scada_1.txt", settings=settings)
    assert "lacks meter_id" in rejection(text, name="other.txt", settings=settings)


def test_numbered_periods_in_a_file_without_a_header():
    settings = """
        [[layouts]]
        files = "*"
        kind = "prices"
        header = ["y", "m", "d", "h", "price"]
        interval_minutes = 60
        values = { zone = "PT" }
        columns = { date = ["y", "m", "d"], period = "h", price_eur_mwh = "price" }
        units = { price_eur_mwh = "EUR/kWh" }
    """
    rows = read("2024;10;27;25;0,05\n", "interval_start, price_eur_mwh, file_row", kind="prices", settings=settings)
    assert rows == [("2024-10-27 22:00", 50, 1)]


def test_users_text_stays_text():
    settings = """
        [[layouts]]
        files = "*"
        values = { meter_id = "it's {x} $y" }
        columns = { interval_start = "a'); --", ao_kwh = "(kWh)*" }
    """
    assert read("a'); --,(kWh)*\n2024-10-01,1\n", "meter_id", settings=settings) == ["it's {x} $y"]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ('kind = "raeds"', "kind 'raeds' is not one of"),
        ('columns = { ao = "x" }', "reads has no column 'ao'"),
        ('units = { ao_kwh = "BTU" }', "ao_kwh cannot be converted from 'BTU'"),
        ('columns = { date = "d", ao_kwh = "H{period}" }', "need interval_minutes"),
        ('timezone = "Mars"', "not a time zone"),
    ],
)
def test_a_wrong_layout_is_a_settings_error(office, line, cause):
    office.settings(f'[[intake.layouts]]\nfiles = "*"\n{line}')
    with pytest.raises(UsageError, match=cause):
        office.run()


def test_a_unit_in_a_renamed_columns_title_counts():
    settings = '[[layouts]]\nfiles = "*"\ncolumns = { ao_kwh = "Output (MWh)" }'
    assert read("meter_id,interval_start,Output (MWh)\nM,2024-10-01,1.5\n", "ao_kwh", settings=settings) == [1500]
