"""Findings about one unit's terms and signals."""

from collections.abc import Iterator, Mapping
from zoneinfo import ZoneInfo

import numpy as np

from meter_assets.common.settings import Settings
from meter_assets.pipeline.findings import Finding
from meter_assets.system_services.products import RAMPING_WINDOWS
from meter_assets.system_services.settings import VolumeSettings
from meter_assets.system_services.volumes.steps import HALF_HOUR, HOUR, NO_STEPS, Integers, Steps, instant_at
from meter_assets.system_services.volumes.terms import Terms


def terms_findings(terms: Terms) -> Iterator[Finding]:
    unit = terms.unit.unit_id
    causes = dict.fromkeys(cause for contract in terms.contracts for cause in terms.contract_problems(contract))
    if causes:
        message = f"Unit {unit} is paid nothing where its terms fall short: {'; '.join(causes)}"
        yield Finding(unit, "incomplete_service_terms", "hold", message)
    if any(map(terms.lacks_trajectory, terms.contracts)):
        message = f"Unit {unit} is paid no ramping margin on its offer data: {'; '.join(terms.offer_problems)}"
        yield Finding(unit, "contradictory_offer_data", "hold", message)


def signal_findings(
    terms: Terms, series: Mapping[str, Steps], edges: Integers, settings: Settings, *, ends_month: bool
) -> Iterator[Finding]:
    unit, zone = terms.unit.unit_id, ZoneInfo(settings.timezone)

    def hold(rule: str, message: str, start: int, end: int) -> Finding:
        times = " and ".join(f"{instant_at(at).astimezone(zone):%Y-%m-%d %H:%M}" for at in (start, end))
        first, last = (instant_at(at - (at - edges[0]) % HALF_HOUR) for at in (start, end - 1))
        return Finding(unit, rule, "hold", f"Unit {unit} {message} between {times}", None, first, last)

    needed = dict.fromkeys(name for contract in terms.contracts for name in terms.signals_needed(contract.product))
    unknown = {name: int((~series.get(name, NO_STEPS).known(edges)).sum()) for name in needed}
    if lacking := [name for name, count in unknown.items() if count]:
        message = f"is paid nothing for the products that need {', '.join(lacking)}: there is no value"
        yield hold("missing_service_signals", message, edges[0], edges[max(unknown.values())])
    heard = series.get("output_mw", NO_STEPS).at
    if not len(heard):
        return
    moments = np.append(heard, edges[-1]).clip(edges[0], edges[-1])
    longest, limit = int(np.diff(moments).argmax()), settings.of(VolumeSettings).max_silence_hours
    if limit and moments[longest + 1] - moments[longest] > limit * HOUR:
        message = "is settled on its last values, since no output_mw arrived"
        yield hold("silent_service_unit", message, moments[longest], moments[longest + 1])
    elif ends_month and any(contract.product in RAMPING_WINDOWS for contract in terms.contracts):
        latest = max(steps.at[-1] for name, steps in series.items() if name.islower())
        if latest < edges[-1]:
            message = (
                f"Unit {unit} has no signals after the month, so ramping margin takes its last availability to hold"
            )
            yield Finding(unit, "service_look_ahead_missing", "warning", message)
