"""Mistakes that other readers of these files have made."""

import bz2
import json

import pytest

from meter_assets_tests.intake.reading import every, read, rejection
from meter_assets_tests.support import series

PRICE = "interval_start, interval_minutes, price_eur_mwh"


def omie(day, periods):
    """Spain's price is the period's number, and Portugal's 1,000 more."""
    rows = "".join(f"{day.replace('-', ';')};{n};{1000 + n};{n};\n" for n in range(1, periods + 1))
    return {"content": f"MARGINALPDBC;\n{rows}*\n", "name": f"marginalpdbc_{day.replace('-', '')}.1", "kind": "prices"}


def esios(step, *times, magnitude="Precio"):
    values = [{"value": n, "datetime": time, "geo_name": "España"} for n, time in enumerate(times)]
    indicator = {"magnitud": [{"name": magnitude}], "tiempo": [{"name": step}], "values": values}
    return {"content": json.dumps({"indicator": indicator}), "name": "x.json", "kind": "prices"}


def f1(time, season=1, out="5", tail=";1;1;"):
    return f"C;11;{time}:00;{season};0;{out};0;0;0;0;0;0{tail}\n"


@pytest.mark.parametrize(
    ("day", "first", "hours"), [("2024-10-27", "2024-10-26 22:00", 25), ("2024-03-31", "2024-03-30 23:00", 23)]
)
def test_hour_25_is_not_lost_nor_hour_23_repeated(day, first, hours):
    assert read(select=PRICE, **omie(day, hours))[::2] == [(t, 60, n) for n, t in enumerate(every(60, first, hours), 1)]
    assert f"has periods 1 to {hours}" in rejection(**omie(day, 24))
    published = "".join(f"C;{day.replace('-', ';')};{n};AS;1;F;D;1;\n" for n in range(1, hours + 1))
    assert read(published, "interval_start", name="EPFPF_x.0", kind="operator") == every(60, first, hours)


def test_the_first_24_quarters_are_not_a_day():
    assert read(select="interval_start", **omie("2025-10-01", 96))[::2] == every(15, "2025-09-30 22:00", 96)
    assert "has periods 1 to 96" in rejection(**omie("2025-10-01", 24))


@pytest.mark.parametrize(("unit", "kwh"), [("mw", 6000), ("kw", 6)], ids=["MW is not MWh", "kW is not kWh"])
def test_an_hour_of_mean_power_is_not_summed(unit, kwh):
    text = f"meter_id,interval_start,ao_{unit}\n" + "".join(f"M,{t},6\n" for t in every(10, "2024-10-01 00:00", 6))
    assert read(text, "sum(ao_kwh)") == [kwh]


def test_quarter_hour_prices_are_not_summed(office):
    """400 kWh in the first hour, whose quarters cost 1, 2, 3 and 4 EUR/MWh: 0.4 MWh at 2.5."""
    office.plants("A", contract="market,")
    office.reads("r.csv", series("A-P", "2025-11", (0, 0, 0), {0: (400, 0, 0)}))
    for day in range(1, 31):
        file = omie(f"2025-11-{day:02}", 96)
        office.write(f"inbox/prices/{file['name']}", file["content"])
    office.run()
    assert office.rows("SELECT energy_amount::DOUBLE FROM monthly_invoices") == [(1.0,)]
    summed = esios("Quince minutos", "2025-11-01T00:00:00+01:00", "2025-11-01T01:00:00+01:00")
    assert "sums prices" in rejection(**summed)


def test_portugals_periods_count_from_madrid_midnight():
    rows = read(select=f"zone, {PRICE}", timezone="Europe/Lisbon", **omie("2024-10-01", 24))
    assert rows[:2] == [("ES", "2024-09-30 22:00", 60, 1), ("PT", "2024-09-30 22:00", 60, 1001)]


def test_the_repeated_hour_is_neither_summed_nor_dropped():
    expected = [("2024-10-27 00:00", 5), ("2024-10-27 01:00", 5)]
    table = "meter_id,interval_start,ao_kwh\n" + "M,2024-10-27 02:00,5\n" * 2
    assert read(table, "interval_start, ao_kwh") == expected
    simel = f1("2024/10/27 02:00", 0) + f1("2024/10/27 03:00", 0)
    assert read(simel, "interval_start, ao_kwh", name="F1_x.0") == expected


def test_the_hour_ending_at_midnight_belongs_to_the_day_before(office):
    office.plants("A")
    office.write("inbox/reads/F1_x.0", f1("2024/11/01 00:00", 0).replace("C;", "A-P;"))
    office.run()
    assert office.rows("SELECT month::VARCHAR, ao_kwh FROM raw_reads") == [("2024-10-01", 5)]


def test_a_blank_quality_field():
    line = "C;11;2024/10/01 01:00:00;1;1;;2;;0;;0;;0;;0;;;;;;1;1\n"
    assert read(line, "ao_kwh, quality", name="P1D_x.0") == [(2, 0)]
    assert read("meter_id,interval_start,ao_kwh,quality\nM,2024-10-01,2,\n", "ao_kwh, quality") == [(2, None)]


def test_decimals_in_a_whole_number_field():
    line = "C;11;2024/10/01 01:00:00;1.000;1.000;0.000;2.000;128.000;0;0;0;0;0;0;0;0;0;0;0;0;1.000;0.000\n"
    assert read(line, "ao_kwh, quality", name="P1D_x.0") == [(2, 128)]
    assert read("meter_id,interval_start,ao_kwh,quality\nM,2024-10-01,2,0.000\n", "quality") == [0]


def test_an_optional_last_column_absent():
    text = "".join(f1(f"2024/10/01 0{n}:00", tail=tail) for n, tail in enumerate([";1;1;", ";1;1", ";1;", ";1"], 1))
    assert read(text, "ao_kwh", name="F1_x.0") == [5] * 4
    assert read("meter_id,interval_start,ao_kwh,quality\nM,2024-10-01,2\n", "ao_kwh, quality") == [(2, None)]


@pytest.mark.parametrize(("family", "declared", "actual"), [("F1", 60, 15), ("F1QH", 15, 60)])
def test_a_declared_interval_that_the_rows_contradict(family, declared, actual):
    times = every(actual, "2024-10-01 01:00", 8)
    assert f"{declared}" in rejection("".join(f1(time.replace("-", "/")) for time in times), name=f"{family}_x.0")
    table = "zone,interval_start,interval_minutes,price_eur_mwh\n" + "".join(f"ES,{t}Z,{declared},1\n" for t in times)
    assert f"declared as {declared} minutes" in rejection(table, kind="prices")


def test_scattered_corrections_contradict_nothing():
    times = [f"2024/10/{day:02} 01:00" for day in range(1, 12)]
    assert len(read("".join(map(f1, times)), name="F1QH_x.0")) == 11


def test_a_file_name_in_another_case():
    assert read(bz2.compress(f1("2024/10/01 01:00").encode()), "ao_kwh", name="f1_x_20241002.3.BZ2") == [5]
    file = omie("2024-10-01", 24)
    assert len(read(**file | {"name": file["name"].upper()})) == 48


@pytest.mark.parametrize(
    ("name", "kind"),
    [("marginalpdbc_20241001.1", "prices"), ("x.json", "prices"), ("P1D_x.0.zip", "reads"), ("x.xlsx", "reads")],
)
def test_an_html_error_page_under_a_data_files_name(name, kind):
    assert "HTML page" in rejection("\n<!DOCTYPE html>\n<html><body>404</body></html>", name=name, kind=kind)


def test_price_files_that_are_not_what_they_seem():
    file = omie("2024-10-01", 24)
    assert "its name says 20241002" in rejection(**file | {"name": "marginalpdbc_20241002.1"})
    assert "cut short" in rejection(**file | {"content": file["content"][:-5]})
    assert "not a price" in rejection(**esios("Hora", "2024-10-01T00:00:00+02:00", magnitude="Energía"))
    assert "error message" in rejection('{"message": "Forbidden"}', name="x.json", kind="prices")
    assert "not as its format requires" in rejection('{"indicator": {"values": [1]}}', name="x.json", kind="prices")
