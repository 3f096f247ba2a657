"""The temperature model's pictures, as Markdown for its asset's page."""

from base64 import b64encode
from datetime import date
from io import BytesIO

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure

from meter_assets.common.months import month_label
from meter_assets.common.settings import Settings
from meter_assets.low_voltage.history import History, load_history
from meter_assets.low_voltage.settings import TemperatureModelSettings, zone_of
from meter_assets.warehouse.sql import Connection, execute, records

GREY, BLUE, ORANGE, INK = "#9aa3ad", "#1f6fb2", "#d9730d", "#222222"


def model_plots(db: Connection, month: date, settings: Settings) -> dict[str, str]:
    fits = records(db, "FROM lv_model_fits WHERE month = $month AND purpose = 'prediction'", month=month)
    fit = fits[0] if fits else {}
    figures = {
        "factor against temperature": _against_temperature(load_history(db, month, settings), month, fit),
        "prediction against outcome": _against_outcome(db, month, settings, fit),
    }
    return {title: _markdown(title, figure) for title, figure in figures.items() if figure}


def _canvas(title: str, x_label: str, y_label: str) -> tuple[Figure, Axes]:
    figure = Figure(figsize=(9, 4.2), dpi=90)
    figure.subplots_adjust(0.08, 0.12, 0.98, 0.85)
    axes = figure.add_subplot(xlabel=x_label, ylabel=y_label)
    axes.set_title(title, loc="left", fontsize=11, pad=26)
    axes.spines[["top", "right"]].set_visible(False)
    axes.grid(alpha=0.2)
    return figure, axes


def _against_temperature(history: History, month: date, fit: dict[str, float]) -> Figure | None:
    daily, temperature = history.factors.mean(axis=1), history.observed_c
    known, own = ~np.isnan(daily + temperature), np.arange(len(daily)) >= history.position(month)
    if not known.any():
        return None
    figure, axes = _canvas("Daily adjustment factor against temperature", "Daily mean temperature (°C)", "Mean factor")
    for days, colour, label in ((known & ~own, GREY, "Earlier days"), (known & own, BLUE, month_label(month))):
        if days.any():
            axes.scatter(temperature[days], daily[days], s=16, color=colour, linewidths=0, label=label)
    for name, words, dashes in (("heating_below_c", "Heating below", "--"), ("cooling_above_c", "Cooling above", ":")):
        if fit:
            axes.axvline(fit[name], color=INK, linewidth=1, linestyle=dashes, label=f"{words} {fit[name]:.1f} °C")
    return figure


def _against_outcome(db: Connection, month: date, settings: Settings, fit: dict[str, float]) -> Figure | None:
    predicted, forecast = (
        execute(
            db,
            f"SELECT timezone($timezone, interval_start) AS clock, * FROM {table} WHERE month = $month ORDER BY interval_start",
            month=month,
            timezone=zone_of(settings),
        ).df()
        for table in ("lv_adjustment_factors", "lv_factor_forecasts")
    )
    if fit.get("rmse") is None and forecast.empty:
        return None
    title = f"Prediction against outcome, {month_label(month)}"
    if fit.get("rmse") is not None:
        title += f": RMSE {fit['rmse']:.4f}, against {fit['baseline_rmse']:.4f} for a constant"
    figure, axes = _canvas(title, "", "Factor")
    axes.plot(predicted["clock"], predicted["factor"], color=INK, linewidth=0.4, label="Outcome")
    confidence = f"{settings.of(TemperatureModelSettings).confidence:.0%}"
    for rows, colour, label in ((predicted, BLUE, "Prediction"), (forecast, ORANGE, "Forecast")):
        if rows["predicted_factor"].notna().any():
            axes.fill_between(
                rows["clock"], rows["predicted_low"], rows["predicted_high"], color=colour, alpha=0.18, lw=0
            )
            axes.plot(
                rows["clock"], rows["predicted_factor"], color=colour, lw=1, label=f"{label}, {confidence} interval"
            )
    locator = AutoDateLocator()
    axes.xaxis.set(major_locator=locator, major_formatter=ConciseDateFormatter(locator))
    axes.margins(x=0)
    return figure


def _markdown(title: str, figure: Figure) -> str:
    figure.axes[0].legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=4, frameon=False, borderaxespad=0, fontsize=9)
    picture = BytesIO()
    FigureCanvasAgg(figure).print_png(picture)
    return f"![{title}](data:image/png;base64,{b64encode(picture.getvalue()).decode()})"
