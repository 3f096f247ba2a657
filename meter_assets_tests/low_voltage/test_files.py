import gzip
import json
import shutil
from datetime import UTC, date, datetime
from decimal import Decimal

import pytest

from meter_assets.common.errors import RejectedFileError
from meter_assets.common.settings import Settings
from meter_assets.intake.kinds import Source
from meter_assets.intake.reader import read_file
from meter_assets.low_voltage.kinds import KINDS, LOAD_PROFILES, TEMPERATURES
from meter_assets.warehouse.connection import connect
from meter_assets.warehouse.schema import apply_schema
from meter_assets_tests.low_voltage.network import ZONE, Network
from meter_assets_tests.support import ROOT, SHARED, needs_shared

PLACE = "latitude,longitude,elevation,utc_offset_seconds,timezone,timezone_abbreviation\n39,-8,5,3600,Europe/Lisbon,WEST\n\n"
PROFILES = "Data;Dia;Hora;BTN A;BTN C\n"


def read(kind, content):
    """In a folder whose zone is Madrid's."""
    db, content = connect(), content if isinstance(content, bytes) else content.encode()
    apply_schema(db, [kind.table])
    read_file(db, Source("file", ROOT / "file", content=content), kind, Settings(), 1)
    return db.execute(f"SELECT * EXCLUDE (file_id, file_row) FROM {kind.table.name} ORDER BY ALL").fetchall()


def utc(*parts):
    return datetime(*parts, tzinfo=UTC)


@needs_shared
def test_the_real_workbooks_give_the_published_figures(tmp_path):
    network = Network(tmp_path, "lv_profiled_energy", "lv_adjustment_factors")
    network.settings(timezone=ZONE, first_month="2023-01")
    for kind, name in (("load_profiles", "Perfil_Consumo_2023.xlsx"), ("loss_profiles", "Perfil_Perdas_2023.xlsx")):
        network.write(f"inbox/{kind}/{name}", (SHARED / "data/e-redes" / name).read_bytes())
    network.readings("1,S,2023-03-15,2023-04-14,300,C", "2,T,2023-01-01,2023-01-01,1,A")
    network.balance("2023-01-01", "2023-01-01", name="january")
    network.balance("2023-03-15", "2023-03-15", name="march")
    network.run()
    first = network.rows("SELECT kwh FROM lv_profiled_energy WHERE supplier_id = 'S' ORDER BY interval_start LIMIT 1")
    assert first == [(Decimal("0.0990726"),)]
    assert network.rows("SELECT round(arg_min(lv_loss_factor, interval_start), 6) FROM lv_energy_balance") == [
        (1.167288,)
    ]
    years = "SELECT DISTINCT count(DISTINCT interval_start), min(interval_start), max(interval_start) FROM {} GROUP BY profile"
    for table in ("delivered_load_profiles", "delivered_loss_profiles"):
        assert network.rows(years.format(table)) == [(35040, utc(2023, 1, 1), utc(2023, 12, 31, 23, 45))]
    workbook = network.rows("SELECT profile, interval_start, value FROM delivered_load_profiles ORDER BY ALL")
    assert round(sum(value for profile, _, value in workbook if profile == "C"), 2) == 1000
    saved = gzip.decompress((SHARED / "data/e-redes/Perfil_Consumo_2023.csv.gz").read_bytes())
    assert read(LOAD_PROFILES, saved) == workbook


@pytest.mark.parametrize("encoding", ["utf-8-sig", "cp1252", "utf-16"])
def test_profiles_end_their_day_at_24_00_in_lisbon(encoding):
    text = f"Perfis de Consumo;;;;\n{PROFILES}1/jul/2023;sáb;24:00;0,02;0,03\n\n"
    assert read(LOAD_PROFILES, text.encode(encoding)) == [
        ("A", utc(2023, 7, 1, 22, 45), Decimal("0.02")),
        ("C", utc(2023, 7, 1, 22, 45), Decimal("0.03")),
    ]


@needs_shared
def test_the_real_weather_files_are_read():
    daily = read(TEMPERATURES, (SHARED / "data/weather/openmeteo_daily_central_pt_2010_2026.csv").read_bytes())
    hourly = read(TEMPERATURES, (SHARED / "data/weather/openmeteo_hourly_lisbon_2024.csv").read_bytes())
    assert daily[0] == (date(2010, 1, 1), None, 9.4)
    assert (hourly[0], len(hourly)) == ((None, utc(2024, 1, 1), 9.1), 366 * 24)


def test_open_meteo_offsets_units_and_blanks():
    hourly = f"{PLACE}time,temperature_2m (°F)\n2024-01-01T00:00,50\n2024-01-01T01:00,NaN\n"
    expected = [(None, utc(2023, 12, 31, 23), 10), (None, utc(2024, 1, 1), None)]
    assert read(TEMPERATURES, hourly) == expected
    series = {"time": ["2024-01-01T00:00", "2024-01-01T01:00"], "temperature_2m": [10.0, None]}
    assert read(TEMPERATURES, json.dumps({"utc_offset_seconds": 3600, "hourly": series})) == expected
    both = f"{hourly}\ntime,temperature_2m_max (°C),temperature_2m_mean (°C)\n2024-01-01,3,-1.5\n"
    assert read(TEMPERATURES, both) == [(date(2024, 1, 1), None, -1.5)]


@pytest.mark.parametrize(("titles", "gap"), [("time", " "), ("date,time", ",")])
def test_local_hourly_temperatures_pass_through_the_repeated_hour(titles, gap):
    rows = "".join(f"2024-10-27{gap}0{hour}:00,{value}\n" for value, hour in enumerate((1, 2, 2, 3)))
    found = read(TEMPERATURES, f"{titles},temperature_c\n{rows}")
    assert [(at.hour, value) for _, at, value in found] == [(23, 0), (0, 1), (1, 2), (2, 3)]


@pytest.mark.parametrize(
    ("kind", "content", "cause"),
    [
        (LOAD_PROFILES, f"{PROFILES}1/jan/2023;dom;00:15;0,02;x\n", "row 2: value 'x'"),
        (LOAD_PROFILES, f"{PROFILES}1/jan/2023;dom;00:15;0,02\n", "row 2: its 4 cells do not match"),
        (LOAD_PROFILES, "Data,Hora,BTN A\n1/jan/2023,00:15,0,02\n", "row 2: its 4 cells do not match"),
        (LOAD_PROFILES, "Data;Hora;BTN A;BTN A\n", "a profile has two columns"),
        (LOAD_PROFILES, "Data;Dia;Hora;BT;MT\n1/jan/2023;dom;00:15;0,1;0,1\n", "the header lacks profile"),
        (TEMPERATURES, f"{PLACE}time,temperature_2m_max (°C)\n2024-01-01,3\n", "neither daily"),
        (TEMPERATURES, f"{PLACE}time,temperature_2m_mean (°C)\n2024-01-01,281\n", "row 5: .* above 60"),
        (TEMPERATURES, "location_id,time,temperature_2m\n0,2024-01-01T00:00,3\n", "several places"),
        (TEMPERATURES, '{"error": true, "reason": "Too many requests"}', "Too many requests"),
        (TEMPERATURES, '{"hourly": {"time": ["2024-01-01T00:00"], "temperature_2m": [', "damaged"),
    ],
)
def test_bad_files_are_rejected_with_the_cause(kind, content, cause):
    with pytest.raises(RejectedFileError, match=cause):
        read(kind, content)


def test_local_times_follow_the_subjects_zone_when_it_is_set(office):
    office.write("inbox/lv_factor_history/a.csv", "interval_start,factor\n2024-01-05 10:00,1\n")
    for extra, hour in (("", 9), (f'[low_voltage]\ntimezone = "{ZONE}"', 10)):
        office.settings(extra)
        office.run()
        assert office.rows("SELECT interval_start FROM delivered_lv_factor_history") == [(utc(2024, 1, 5, hour),)]


def test_every_input_has_a_sample_that_is_taken_in(office):
    for kind in KINDS:
        if kind.area == "inbox":
            shutil.copytree(ROOT / "data/samples/inbox" / kind.name, office.folder.inbox / kind.name)
    office.write("registry/tariff_periods.csv", (ROOT / "data/samples/registry/tariff_periods.csv").read_bytes())
    office.run()
    assert {kind for (kind,) in office.rows("SELECT kind FROM deliveries WHERE row_count > 0")} == {
        k.name for k in KINDS
    }
