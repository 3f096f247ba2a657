"""The registry's one report of all its errors."""

import pytest

from meter_assets.common.errors import UsageError


def errors(office):
    with pytest.raises(UsageError) as caught:
        office.run()
    return [line.strip().removeprefix("registry/") for line in str(caught.value).splitlines()[1:]]


def test_all_errors_come_at_once_and_none_follows_from_another(office):
    office.plants("A", "B", "C")
    office.registry("plants", "plant_id,name,technology,capacity_kw", "A,A,x,lots", "B,B,x,1", "B,B,x,1", "C,C,x,1")
    office.registry(
        "measuring_points", "point_id,plant_id,interval_minutes,max_kw", "A1,A,60,1", "B1,B,7,1", "C1,Z,60,1"
    )
    meters = ("A-P,A1,principal", "B-P,B1,principal", "X,A1,principal", "Y,Q1,check", "W,A1,spare")
    office.registry("meters", "meter_id,point_id,role", *meters)
    entries = (f"{point},2024-10-01 00:00,1,me,why" for point in ("A1", "B1"))
    office.registry("manual_entries", "point_id,interval_start,ao_kwh,author,reason", *entries)
    office.registry("contracts", "frontier_id,kind,price_eur_mwh", "GDA,fixed,", "GDB,free,1")
    office.registry("plnats", "x")
    assert sorted(error.split(";")[0] for error in errors(office)) == [
        "contracts.csv, row 2: a fixed contract needs price_eur_mwh",
        "contracts.csv, row 3: kind 'free' is not one of market, fixed",
        "measuring_points.csv, row 3: interval_minutes '7' is not one of 1, 5, 10, 15, 20, 30, 60",
        "measuring_points.csv, row 4: plant_id Z is not in plants",
        "meters.csv, row 4: A1 already has a principal meter on those days, in row 2",
        "meters.csv, row 5: point_id Q1 is not in measuring_points",
        "meters.csv, row 6: role 'spare' is not one of principal, redundant, check, scada",
        "plants.csv, row 2: capacity_kw 'lots' is not a number",
        "plants.csv, row 4: B repeats row 3",
        "plnats.csv: no such table",
    ]


@pytest.mark.parametrize("table", ["plants", "measuring_points", "frontier_points"])
def test_an_unreadable_table_is_one_error(office, table):
    office.plants("A")
    office.registry("manual_entries", "point_id,interval_start,ao_kwh,author,reason", "A1,2024-10-01 00:00,1,me,why")
    office.registry(table, "nothing,useful")
    [error] = errors(office)
    assert error.startswith(f"{table}.csv, row 1: the header lacks")


def test_a_wrong_zone_is_reported_where_it_stands(office):
    office.plants("A")
    office.registry("plants", "plant_id,name,technology,capacity_kw,timezone", "A,A,x,1,Mars")
    office.registry("manual_entries", "point_id,interval_start,ao_kwh,author,reason", "A1,2024-10-01 00:00,1,me,why")
    [error] = errors(office)
    assert error.startswith("plants.csv, row 2: timezone 'Mars'")


def test_each_version_of_a_table_is_recorded_once(office):
    for capacity in ("1,5", "1,5", "2"):
        office.write(
            "registry/plants.csv", f"PLANT_ID;Name;Technology;Capacity (MW)\nA;Año;wind;{capacity}\n".encode("cp1252")
        )
        office.run()
    assert office.rows("SELECT name, capacity_kw FROM plants") == [("Año", 2000)]
    assert office.rows("SELECT status FROM deliveries ORDER BY file_id") == [("replaced",), ("accepted",)]
