"""The model's stage: February 2024 in progress, after a settled January and two delivered months."""

import base64
import math
import shutil
from datetime import date, timedelta
from random import Random

import pytest

from meter_assets.low_voltage.predictions import STAGE
from meter_assets_tests.low_voltage.network import Network

DAYS = [date(2023, 11, 1) + timedelta(days=day) for day in range(130)]
TEMPERATURE = {day: Random(str(day)).randrange(30, 200) / 10 for day in DAYS}
PREDICTED = (
    "SELECT interval_start, predicted_factor, predicted_high FROM lv_adjustment_factors WHERE month = ? ORDER BY 1"
)


def factor(at):
    return round(math.exp(0.01 * max(13 - TEMPERATURE[at.date()], 0) + 0.02 * (at.hour == 20)), 5)


def temperatures(network, name, days):
    network.table(f"inbox/{name}.csv", "date,temperature_c", [(day, TEMPERATURE[day]) for day in days])


@pytest.fixture(scope="module")
def settled(tmp_path_factory):
    network = Network(tmp_path_factory.mktemp("predictions"))
    days = ("2024-01-01", "2024-02-10")
    network.profiles(*days)
    network.losses(*days)
    network.readings("1,S,2024-01-01,2024-01-01,96000,C")
    network.balance("2024-01-01", "2024-01-31", lambda at: (round(1000 * factor(at), 3), 0), name="january")
    network.balance("2024-02-01", "2024-02-10", lambda at: (round(1000 * factor(at), 3), 0), name="february")
    network.series(
        "lv_factor_history/hourly",
        "factor",
        "2023-11-01",
        "2023-12-31",
        lambda at: None if at.minute else (factor(at),),
    )
    temperatures(network, "temperatures/observed", [day for day in DAYS if day <= date(2024, 2, 10)])
    temperatures(network, "temperature_forecasts/coming", [day for day in DAYS if day >= date(2024, 2, 9)])
    network.run()
    return network


@pytest.fixture
def network(settled, tmp_path):
    return Network(shutil.copytree(settled.root, tmp_path / "copy"))


def test_the_month_is_predicted_and_scored(settled):
    assert settled.one("SELECT count(*) = count(predicted_factor) AS filled FROM lv_adjustment_factors")["filled"]
    fit = settled.one("FROM lv_model_fits WHERE month = '2024-02-01' AND purpose = 'prediction'")
    assert (fit["first_day"], fit["last_day"], fit["days"]) == (date(2023, 11, 1), date(2024, 1, 31), 92)
    assert fit["rmse"] < 0.001 < 0.02 < fit["baseline_rmse"]
    assert fit["heating_below_c"] == pytest.approx(13, abs=0.1)


def test_the_coming_days_are_forecast(settled):
    rows = settled.rows(
        "SELECT interval_start, predicted_factor FROM lv_factor_forecasts WHERE month = '2024-02-01' ORDER BY 1"
    )
    assert (rows[0][0].date(), len(rows)) == (date(2024, 2, 11), 960)
    assert [value for _, value in rows] == pytest.approx([factor(at) for at, _ in rows], abs=0.002)


def test_no_prediction_sees_its_own_month(network):
    january, february = (network.rows(PREDICTED, month) for month in ("2024-01-01", "2024-02-01"))
    network.balance("2024-01-01", "2024-01-31", (1500, 0), name="correction")
    network.series("lv_factor_history/too_late", "factor", "2024-01-01", "2024-01-31", (3,))
    network.run()
    assert network.rows("SELECT DISTINCT factor FROM lv_adjustment_factors WHERE month = '2024-01-01'") == [(1.5,)]
    assert network.rows(PREDICTED, "2024-01-01") == january
    assert network.rows(PREDICTED, "2024-02-01")[0][1] > february[0][1] + 0.1


def test_new_temperatures_reopen_only_the_predictions_that_use_them(network):
    network.series("temperatures/hourly", "temperature_c", "2024-02-03", "2024-02-03", lambda at: (at.hour,))
    session = network.run()
    assert [(outcome.stage, outcome.month.month) for outcome in session.outcomes] == [("lv_factor_predictions", 2)]
    assert network.rows("SELECT DISTINCT temperature_c FROM lv_factor_predictions WHERE day = '2024-02-03'") == [
        (11.5,)
    ]


def test_short_gaps_in_temperature_are_bridged_and_too_little_history_is_reported(settled, tmp_path):
    network = Network(tmp_path)
    shutil.copytree(settled.folder.inbox, network.folder.inbox, ignore=shutil.ignore_patterns("hourly.csv"))
    network.settings("[temperature_model]\nminimum_history_days = 30", timezone="Europe/Lisbon")
    missing = {date(2024, 2, day) for day in (2, 5, 6, 7)}
    temperatures(network, "temperatures/observed", [day for day in DAYS if day not in missing])
    network.write("inbox/temperatures/undated.csv", "when,temperature_c\n2024-02-05,3\n")
    network.run()
    assert network.messages("temperature_gap") == [
        *["1 of its rows, from row 2 on, have neither date nor interval_start, so they are not used"] * 2,
        "There is no temperature from 2024-02-05 to 2024-02-07; the factor is not predicted for those days",
        "There is no temperature on 2024-02-02; it is interpolated",
    ]
    predicted = network.rows("SELECT DISTINCT day FROM lv_adjustment_factors WHERE predicted_factor > 0 ORDER BY 1")
    assert [day for (day,) in predicted] == [date(2024, 2, day) for day in (1, 2, 3, 4, 8, 9, 10)]
    [message] = network.messages("too_little_factor_history")
    assert "0 earlier day(s) have both factors and a temperature, and 30 are needed" in message


def test_the_assets_page_has_both_plots(settled):
    with settled.session() as session:
        plots = STAGE.metadata(session.db, date(2024, 2, 1), session.settings)
    assert list(plots) == ["factor against temperature", "prediction against outcome"]
    assert all(base64.b64decode(text.split(",")[1][:-1]).startswith(b"\x89PNG") for text in plots.values())


def test_the_gate_trips(settled):
    assert settled.tripped(
        "lv_factor_predictions",
        "2024-02",
        "UPDATE lv_model_fits SET last_day = '2024-02-01' WHERE purpose = 'prediction'",
        "UPDATE lv_factor_predictions SET predicted_factor = 'nan' WHERE day = '2024-02-02'",
        "INSERT INTO lv_factor_forecasts FROM lv_factor_forecasts",
    ) == [
        {"Nothing is predicted by a model that was fitted on it"},
        {"Each prediction is finite and inside its interval"},
        {"No quarter-hour is predicted twice"},
    ]
