"""The public samples, against counts and totals from plain splitting of their lines."""

import bz2
import csv
import json
import zipfile
from decimal import ROUND_HALF_UP, Decimal

import openpyxl
import pytest

from meter_assets_tests.intake.reading import every, read, rejection
from meter_assets_tests.support import SHARED, needs_shared

pytestmark = needs_shared
DATA = SHARED / "data"


def fields(path):
    if zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            content = b"".join(map(archive.read, archive.namelist()))
    else:
        content = bz2.decompress(path.read_bytes()) if path.suffix == ".bz2" else path.read_bytes()
    return [line.split(";") for line in content.decode("latin-1").splitlines() if line.strip()]


def test_every_marginalpdbc_file(office):
    expected = []
    for path in sorted((DATA / "omie").iterdir()):
        office.write(f"inbox/prices/{path.name}", path.read_bytes())
        rows = fields(path)[1:-1]
        for zone, place in (("ES", 5), ("PT", 4)):
            expected.append((f"inbox/prices/{path.name}", zone, len(rows), sum(Decimal(row[place]) for row in rows)))
    office.run()
    query = "SELECT path, zone, count(DISTINCT interval_start), sum(price_eur_mwh) FROM delivered_prices"
    assert office.rows(f"{query} JOIN deliveries USING (file_id) GROUP BY ALL ORDER BY ALL") == expected
    assert len(expected) > 300
    published = (
        "SELECT zone, price_eur_mwh FROM delivered_prices WHERE interval_start = '2025-04-28 07:00+02' ORDER BY 1"
    )
    assert office.rows(published) == [("ES", Decimal("47.94")), ("PT", Decimal("40.7"))]


@pytest.mark.parametrize(
    ("name", "first", "minutes", "periods", "factor"),
    [
        ("INT_PBC_EV_H_1_01_10_2025_01_10_2025.TXT", "2025-09-30 22:00", 15, 96, 1),
        ("PrecioMD_OMIE_20200329.txt", "2020-03-28 23:00", 60, 23, 1),
        ("PMD_20090601.txt", "2009-05-31 22:00", 60, 24, 10),
    ],
)
def test_the_wide_layout(name, first, minutes, periods, factor):
    path = DATA / "omie-wide" / name
    expected = [
        (zone, start, float(Decimal(cell.replace(",", ".")) * factor))
        for zone, row in zip(("ES", "PT"), fields(path)[2:4], strict=True)
        for start, cell in zip(every(minutes, first, periods), row[1:-1], strict=True)
    ]
    assert read(path, "zone, interval_start, price_eur_mwh", kind="prices") == expected


def test_esios_on_a_day_of_25_hours():
    [path] = (DATA / "esios").iterdir()
    prices = [point["value"] for point in json.loads(path.read_bytes())["indicator"]["values"]]
    expected = list(zip(every(60, "2021-10-30 22:00", 25), prices, strict=True))
    assert read(path, "interval_start, price_eur_mwh", kind="prices") == expected


@pytest.mark.parametrize("kind", ["reads", "operator"])
@pytest.mark.parametrize(
    ("name", "out", "into", "per_kwh", "first", "last"),
    [
        ("B5D_0189_0373_20210219.0.bz2", 4, 3, 1000, "2020-12-31 23:00", "2021-01-31 22:00"),
        ("EPFPF_HD_GEN_1234_P1_20200201.1.bz2", None, 6, 1, "2021-02-01 10:00", "2021-02-01 12:00"),
        ("F1_0031_20190507.1.ZIP", 5, 4, 1, "2019-04-29 22:00", "2019-04-30 21:00"),
        ("F5D_0238_0762_20211008.0", 4, 3, 1000, "2021-05-31 22:00", "2021-07-31 21:00"),
        ("F5D_0238_0762_20211008.1", 4, 3, 1000, "2021-05-31 22:00", "2021-07-31 21:00"),
        ("MCILQH_20240501_demo", 7, 8, 1, "2024-04-30 22:00", "2024-05-01 02:45"),
        ("MHCIL_H2_4444_A1_20211201.0", 6, None, 1, "2021-11-30 23:00", "2021-12-31 22:00"),
        ("P1D_0031_0762_20190608.1.ZIP", 6, 4, 1, "2019-06-07 21:00", "2019-06-07 21:00"),
        ("P2D_0031_0762_20190615.2.ZIP", 6, 4, 1, "2019-06-13 22:00", "2019-06-14 21:45"),
        ("medidas_1234_202402_2_20240301.zip", 3, 3, 1, "2024-01-31 23:00", "2024-02-29 22:00"),
    ],
)
def test_every_simel_file(kind, name, out, into, per_kwh, first, last):
    rows = fields(DATA / "simel" / name)
    ao, ai = ([Decimal(row[place] or 0) / per_kwh for row in rows] if place else [] for place in (out, into))
    if out == into:
        ao, ai = [value for value in ao if value > 0], [-value for value in ai if value < 0]
    totals = "count(*), coalesce(sum(ao_kwh), 0), coalesce(sum(ai_kwh), 0), min(interval_start), max(interval_start)"
    assert read(DATA / "simel" / name, totals, kind=kind) == [(len(rows), float(sum(ao)), float(sum(ai)), first, last)]


def test_a_money_statement_is_refused_by_name():
    assert "money statement" in rejection(DATA / "simel" / "C3_reganecu_20240501_demo", kind="operator")


@pytest.mark.parametrize(("year", "header", "first"), [(2023, 9, "2023-12-01 00:00"), (2025, 8, "2024-09-12 23:00")])
def test_both_load_diagrams(year, header, first):
    path = DATA / "e-redes" / f"load_diagram_{year}_synthetic_values.xlsx"
    rows = list(openpyxl.load_workbook(path, read_only=True).active.iter_rows(min_row=header + 1, values_only=True))
    found = read(path, "interval_start, ao_kwh, ai_kwh, quality")
    assert sorted(row[0] for row in found) == every(15, first, len(rows))
    assert [row[1:] for row in found] == [
        (0, float((Decimal(str(power)) / 4).quantize(Decimal("0.001"), ROUND_HALF_UP)), 0 if state == "Real" else 128)
        for *_, power, state in rows
    ]


def register(office, meter, minutes, max_kw):
    office.plants("A")
    office.registry("measuring_points", "point_id,plant_id,interval_minutes,max_kw", f"A1,A,{minutes},{max_kw}")
    office.registry("meters", "meter_id,point_id,role,last_verified", f"{meter},A1,principal,2023-01-01")


def invoices(office):
    return office.rows("SELECT energy_amount FROM monthly_invoices ORDER BY month")


def at_50_eur_mwh(kwh):
    return ((kwh / 20).quantize(Decimal("0.01"), ROUND_HALF_UP),)


def test_new_zealand_from_the_file_to_an_invoice(office):
    layout = """
        [[intake.layouts]]
        files = "*_Generation_MD.csv"
        interval_minutes = 30
        columns = { meter_id = ["Site_Code", "POC_Code", "Nwk_Code", "Gen_Code"], date = "Trading_Date", ao_kwh = "TP{period}" }
    """
    office.settings(layout, timezone="Pacific/Auckland", first_month="2023-01")
    register(office, "ARA_ARA2201_MRPL_aratiatia", 30, 80000)
    values, own = [], []
    for path in sorted((DATA / "plants").glob("*_Generation_MD.csv")):
        office.write(f"inbox/reads/{path.name}", path.read_bytes())
        rows = list(csv.reader(path.read_text().splitlines()))[1:]
        values += [Decimal(cell) for row in rows for cell in row[7:] if cell]
        own.append([Decimal(cell) for row in rows if row[3] == "aratiatia" for cell in row[7:] if cell])
    office.run()
    assert [len(month) for month in own] == [30 * 48 + 2, 30 * 48 - 2]
    assert office.rows("SELECT count(*), round(sum(ao_kwh)) FROM delivered_reads") == [
        (len(values), round(sum(values)))
    ]
    assert office.rows("SELECT ao_kwh FROM validated_measures ORDER BY interval_start") == [
        (v,) for m in own for v in m
    ]
    assert invoices(office) == [at_50_eur_mwh(sum(month)) for month in own]


def test_el_hierro_from_the_file_to_an_invoice(office):
    layout = """
        [[intake.layouts]]
        files = "el_hierro_*.csv"
        columns = { interval_start = "datetime", ao_kwh = "{series}" }
        series = { wind = "WIND", hydro = "HYDRO" }
        units = { ao_kwh = "MW" }
        signed = true
    """
    office.settings(layout, timezone="Atlantic/Canary", first_month="2017-01")
    register(office, "WIND", 10, 11500)
    path = office.write("inbox/reads/el_hierro_2017_q1.csv", (DATA / "plants" / "el_hierro_2017_q1.csv").read_bytes())
    office.run()
    rows = list(csv.DictReader(path.read_text().splitlines()))

    def kwh(megawatts):
        return (max(megawatts, Decimal(0)) * 1000 / 6).quantize(Decimal("0.001"), ROUND_HALF_UP)

    pumped = sum(kwh(-Decimal(row["hydro"])) for row in rows)
    assert office.rows("SELECT count(*), sum(ai_kwh) FROM delivered_reads WHERE meter_id = 'HYDRO'") == [
        (len(rows), pumped)
    ]
    wind = {row["datetime"][:16]: kwh(Decimal(row["wind"])) for row in rows}
    grid = [time for time in every(10, "2017-01-01 00:00", 90 * 144) if not time.startswith("2017-03-26 01")]
    gaps = [index for index, time in enumerate(grid) if time not in wind]
    for index in gaps:
        wind[grid[index]] = (wind[grid[index - 1]] + wind[grid[index + 1]]) / 2
    assert (
        office.rows("SELECT count(*) FROM validated_measures WHERE source = 'interpolated'") == [(len(gaps),)] != [(0,)]
    )
    months = [sum(value for time, value in wind.items() if time.startswith(f"2017-0{n}")) for n in (1, 2, 3)]
    assert invoices(office) == list(map(at_50_eur_mwh, months))
