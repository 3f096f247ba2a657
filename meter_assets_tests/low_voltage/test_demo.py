import pytest

from meter_assets.low_voltage.demo import write_demo
from meter_assets.low_voltage.subject import SUBJECT


def test_the_demo_predicts_every_month_and_finds_the_weather_it_was_made_with(office):
    office.settings(SUBJECT.demo_settings, first_month="2025-09")
    write_demo(office.folder)
    office.run()
    fits = office.rows(
        "SELECT heating_below_c, cooling_above_c, rmse / baseline_rmse FROM lv_model_fits WHERE rmse > 0"
    )
    assert len(fits) == 3
    for heating, cooling, relative_error in fits:
        assert (heating, cooling) == pytest.approx((15, 21), abs=0.6)
        assert relative_error < 0.4
    assert office.rows("SELECT count(DISTINCT day) FROM lv_factor_forecasts") == [(10,)]
    assert [rule for rule, *_ in office.findings()] == ["lv_days_not_settled", "negative_reading", "temperature_gap"]
