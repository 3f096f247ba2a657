"""A price indicator from the API of ESIOS, the Spanish system operator's information system."""

import json
from datetime import datetime
from decimal import Decimal
from itertools import pairwise
from typing import Any

from meter_assets.common.errors import RejectedFileError
from meter_assets.common.settings import Settings
from meter_assets.intake.kinds import Extract, Format, Source
from meter_assets.intake.text import decode
from meter_assets.intake.units import squash

ZONES = {"espana": "ES", "peninsula": "ES", "portugal": "PT"}
MINUTES = {"hora": 60, "quinceminutos": 15, "cuartodehora": 15}


def _read(source: Source, settings: Settings) -> Extract:
    try:
        document = json.loads(decode(source), parse_float=Decimal)
    except (ValueError, RecursionError) as error:
        raise RejectedFileError(f"it is not valid JSON: {error}") from None
    indicator = document.get("indicator") if isinstance(document, dict) else None
    if not isinstance(indicator, dict) or not isinstance(indicator.get("values"), list):
        raise RejectedFileError("it is JSON, but not an ESIOS indicator with values; it may be an error message")
    magnitudes = [str(magnitude["name"]) for magnitude in indicator.get("magnitud") or ()]
    if any(not squash(name).startswith("precio") for name in magnitudes):
        raise RejectedFileError(f"the indicator measures {', '.join(magnitudes)}, not a price")
    points, others = [], set()
    for number, point in enumerate(indicator["values"], start=1):
        if missing := {"datetime", "value", "geo_name"} - point.keys():
            raise RejectedFileError(f"value {number} lacks {', '.join(sorted(missing))}")
        if zone := ZONES.get(squash(point["geo_name"])):
            points.append((number, zone, _instant(number, point["datetime"]), point["value"]))
        else:
            others.add(point["geo_name"])
    if not points:
        raise RejectedFileError("it has no value for España, Península or Portugal")
    minutes = _length(indicator, sorted({point[2] for point in points}))
    rows = [(number, (zone, start.isoformat(), minutes, value)) for number, zone, start, value in points]
    notes = [f"indicator {indicator.get('id')}: {indicator.get('name')}"]
    notes += [f"passed over {', '.join(sorted(others))}"] if others else []
    return Extract(("zone", "interval_start", "interval_minutes", "price_eur_mwh"), rows, notes=tuple(notes))


def _instant(number: int, text: str) -> datetime:
    """From `datetime`, since `datetime_utc` is the same for both passes of the repeated hour."""
    instant = datetime.fromisoformat(text)
    if not instant.tzinfo:
        raise RejectedFileError(f"value {number}: the datetime {text!r} has no offset")
    return instant


def _length(indicator: dict[str, Any], starts: list[datetime]) -> int:
    """The API can aggregate an indicator without changing its `tiempo`, so the two must agree."""
    declared = next((MINUTES.get(squash(step["name"])) for step in indicator.get("tiempo") or ()), None)
    step = min((int((later - earlier).total_seconds()) // 60 for earlier, later in pairwise(starts)), default=declared)
    if declared and step != declared:
        raise RejectedFileError(
            f"the interval is declared as {declared} minutes, but the values are {step} minutes apart; "
            "download it without time_trunc, which sums prices by default"
        )
    if step not in (15, 60):
        raise RejectedFileError("its values are neither hourly nor quarter-hourly")
    return step


def _is_json(source: Source) -> bool:
    return source.name.lower().endswith(".json") or source.head(200).lstrip(b"\xef\xbb\xbf \t\r\n").startswith(b"{")


ESIOS = Format("ESIOS JSON", _is_json, _read)
