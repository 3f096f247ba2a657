"""Fits a month's models, and stores what they say."""

from dataclasses import dataclass
from datetime import date
from statistics import NormalDist

import numpy as np
from numpy.typing import NDArray

from meter_assets.common.settings import Settings
from meter_assets.common.working_days import public_holidays
from meter_assets.low_voltage.deliveries import conflict_findings, quarter_hours
from meter_assets.low_voltage.history import DELIVERED_FACTORS, History, bridge_gaps, load_history, stretches
from meter_assets.low_voltage.kinds import FACTOR_HISTORY, SQL
from meter_assets.low_voltage.model.intraday import FactorModel, fit_factors
from meter_assets.low_voltage.model.terms import Days, Floats
from meter_assets.low_voltage.predictions import CONFLICTS
from meter_assets.low_voltage.settings import TemperatureModelSettings, zone_of
from meter_assets.low_voltage.tables import FACTOR_FORECASTS, FACTOR_PREDICTIONS, MODEL_COEFFICIENTS, MODEL_FITS
from meter_assets.pipeline.findings import Finding, raise_findings, raise_findings_from
from meter_assets.warehouse.sql import Connection, execute, insert_columns, insert_records
from meter_assets.warehouse.tables import Table

Mask = NDArray[np.bool_]


def predict_month(db: Connection, month: date, settings: Settings) -> None:
    settled_days = execute(
        db, "SELECT DISTINCT day FROM lv_energy_balance WHERE month = $month", month=month
    ).fetchall()
    if not settled_days:
        return
    history = load_history(db, month, settings)
    settled = np.zeros(len(history.factors), bool)
    settled[[history.position(day) for (day,) in settled_days]] = True
    work = _Month(db, month, settings.of(TemperatureModelSettings), zone_of(settings), history, settled)
    work.predict()
    work.forecast()
    work.report_conflicts()


@dataclass(frozen=True)
class _Month:
    db: Connection
    month: date
    options: TemperatureModelSettings
    timezone: str
    history: History
    settled: Mask

    @property
    def deviations(self) -> float:
        """Half an interval's width, in standard deviations."""
        return NormalDist().inv_cdf((1 + self.options.confidence) / 2)

    def predict(self) -> None:
        history = self.history
        temperature, usable = bridge_gaps(history.observed_c, self.options.interpolated_gap_days)
        earlier = history.has_factors & (np.arange(len(usable)) < history.position(self.month))
        self._report_gaps(earlier, usable)
        model = self._fit("prediction", temperature, earlier & usable)
        if model:
            self._store(FACTOR_PREDICTIONS, model, self.settled & usable)
            mean = float(history.factors[earlier & usable].mean())
            SQL.run(self.db, "score_predictions", month=self.month, history_mean=mean)

    def forecast(self) -> None:
        history = self.history
        ahead = np.arange(len(self.settled)) - np.flatnonzero(self.settled)[-1]
        wanted = (ahead > 0) & (ahead <= self.options.forecast_days) & ~np.isnan(history.forecast_c)
        if wanted.any():
            known = np.where(wanted, history.forecast_c, history.observed_c)
            temperature, usable = bridge_gaps(known, self.options.interpolated_gap_days)
            if model := self._fit("forecast", temperature, history.has_factors & usable):
                self._store(FACTOR_FORECASTS, model, wanted)

    def report_conflicts(self) -> None:
        delivered = conflict_findings(FACTOR_HISTORY, f"({DELIVERED_FACTORS})", CONFLICTS)
        raise_findings_from(self.db, self.month, delivered, first_day=self.history.first_day, timezone=self.timezone)
        if days := self.history.contested:
            self._warn(
                CONFLICTS.name,
                f"{len(days)} day(s) between {days[0]} and {days[-1]} have different temperatures that were delivered "
                "together; the last by file name and row was used",
            )

    def _warn(self, rule: str, message: str) -> None:
        raise_findings(self.db, self.month, [Finding("temperature model", rule, "warning", message)])

    def _report_gaps(self, earlier: Mask, usable: Mask) -> None:
        day, missing = self.history.day, np.isnan(self.history.observed_c)
        for start, end in stretches(missing & self.settled):
            effect = "it is interpolated" if usable[start] else "the factor is not predicted for those days"
            when = f"on {day(start)}" if end - start == 1 else f"from {day(start)} to {day(end - 1)}"
            self._warn("temperature_gap", f"There is no temperature {when}; {effect}")
        if len(lost := np.flatnonzero(earlier & ~usable)):
            self._warn(
                "temperature_gap",
                f"{len(lost)} earlier day(s) between {day(lost[0])} and {day(lost[-1])} have factors but no "
                "temperature, so they are not fitted",
            )

    def _fit(self, purpose: str, temperature: Floats, fitted: Mask) -> FactorModel | None:
        history, needed = self.history, self.options.minimum_history_days
        if fitted.sum() < needed:
            self._warn(
                "too_little_factor_history",
                f"There is no {purpose} of the factor: {fitted.sum()} earlier day(s) have both factors and a "
                f"temperature, and {needed} are needed",
            )
            return None
        days = Days.starting(history.first_day, temperature, public_holidays(self.options.holidays))
        model = fit_factors(days, np.where(fitted[:, None], history.factors, np.nan))
        about, daily = {"month": self.month, "purpose": purpose}, model.daily
        fit = {
            "first_day": history.day(daily.fitted[0]),
            "last_day": history.day(daily.fitted[-1]),
            "days": len(daily.fitted),
            "heating_below_c": daily.response.heating_below_c,
            "cooling_above_c": daily.response.cooling_above_c,
            "mean_lag_days": 1 / daily.response.smoothing,
            "autocorrelation": daily.autocorrelation,
        }
        insert_records(self.db, MODEL_FITS, [about | fit])
        coefficients = (
            about
            | {"time_of_day": time_of_day, "term": term, "estimate": estimate, "standard_error": error}
            | {"low": estimate - self.deviations * error, "high": estimate + self.deviations * error}
            for time_of_day, term, estimate, error in model.coefficients()
        )
        insert_records(self.db, MODEL_COEFFICIENTS, coefficients)
        return model

    def _store(self, table: Table, model: FactorModel, wanted: Mask) -> None:
        positions = np.flatnonzero(wanted)
        if not len(positions):
            return
        grid = execute(
            self.db,
            f"""SELECT interval_start, list_position($days, day) - 1 AS row, minute // 15 AS quarter
                FROM ({quarter_hours("$first", "$last")}) WHERE list_contains($days, day) ORDER BY interval_start""",
            first=self.history.day(positions[0]),
            last=self.history.day(positions[-1]),
            days=[self.history.day(position) for position in positions.tolist()],
            timezone=self.timezone,
        ).fetchnumpy()
        days = model.daily.days
        row = grid["row"]
        mean, variance = (part[row, grid["quarter"]] for part in model.log_prediction(positions))
        spread = self.deviations * np.sqrt(variance)
        columns = {
            "month": [self.month] * len(row),
            "day": days.dates[positions][row],
            "interval_start": grid["interval_start"],
            "temperature_c": days.temperature_c[positions][row],
            "predicted_factor": np.exp(mean),
            "predicted_low": np.exp(mean - spread),
            "predicted_high": np.exp(mean + spread),
        }
        insert_columns(self.db, table, columns)
