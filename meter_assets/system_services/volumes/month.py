"""Working out and storing a month's averages and volumes, a unit at a time."""

from collections.abc import Iterator, Mapping
from datetime import date
from typing import Any

import numpy as np
import pyarrow

from meter_assets.common.months import add_months, local_midnight
from meter_assets.common.settings import Settings
from meter_assets.pipeline.findings import Finding, raise_findings
from meter_assets.system_services.products import BOUNDS, PRODUCTS, WARMTHS
from meter_assets.system_services.settings import VolumeSettings
from meter_assets.system_services.tables import SERVICE_AVERAGES, SQL
from meter_assets.system_services.volumes.averages import Averages, average_signals
from meter_assets.system_services.volumes.formulas import Volumes, available_volumes, product_scalars
from meter_assets.system_services.volumes.problems import signal_findings, terms_findings
from meter_assets.system_services.volumes.reading import read_series
from meter_assets.system_services.volumes.steps import HALF_HOUR, NO_STEPS, Integers, Steps, microseconds
from meter_assets.system_services.volumes.terms import Terms, read_terms
from meter_assets.warehouse.sql import Connection, execute
from meter_assets.warehouse.tables import REAL

Columns = dict[str, Any]
# Bounds the memory that results take before they are stored.
TERMS_PER_BATCH = 50
AVERAGED = [column.name for column in SERVICE_AVERAGES.columns if column.type == REAL]


def settle_units(db: Connection, month: date, settings: Settings) -> None:
    zone, rules, next_month = settings.timezone, settings.of(VolumeSettings), add_months(month, 1)
    all_terms = read_terms(db, month, next_month)
    units = list(dict.fromkeys(terms.unit.unit_id for terms in all_terms))
    numbers = {unit: number for number, unit in enumerate(units)}
    series = read_series(db, month, zone, units)
    SQL.run(db, "half_hour_grid", month=month, timezone=zone)
    findings: list[Finding] = []
    for first in range(0, len(all_terms), TERMS_PER_BATCH):
        averaged, volumes = [], []
        for terms in all_terms[first : first + TERMS_PER_BATCH]:
            unit = terms.unit.unit_id
            start, end = (microseconds(local_midnight(day, zone)) for day in (terms.first_day, terms.end_day))
            edges = np.arange(start, end + 1, HALF_HOUR)
            averages = average_signals(terms, series[unit], edges)
            place = {"unit_id": np.full(len(edges) - 1, numbers[unit], np.int32), "starts": edges[:-1]}
            averaged.append(place | _average_columns(terms, series[unit], averages, edges))
            volumes += [place | part for part in _volume_columns(terms, series[unit], averages, edges, rules)]
            findings += terms_findings(terms)
            findings += signal_findings(terms, series[unit], edges, settings, ends_month=terms.end_day == next_month)
        _store(db, "store_averages", month, averaged, {"unit_id": units, "warmth": [*WARMTHS, ""]})
        _store(db, "store_volumes", month, volumes, {"unit_id": units, "product": PRODUCTS, "bound_by": BOUNDS})
    raise_findings(db, month, dict.fromkeys(findings))


def _average_columns(terms: Terms, series: Mapping[str, Steps], averages: Averages, edges: Integers) -> Columns:
    columns = {name: getattr(averages, name) for name in AVERAGED}
    for name in ("output_mw", "availability_mw", "stored_mwh", "connected"):
        columns[name] = np.where(series.get(name, NO_STEPS).known(edges), columns[name], np.nan)
    has_warmth = ~np.isnan(columns["connected"]) & (terms.offer is not None)
    return columns | {"warmth": np.where(has_warmth, averages.warmth, len(WARMTHS))}


def _volume_columns(
    terms: Terms, series: Mapping[str, Steps], averages: Averages, edges: Integers, rules: VolumeSettings
) -> Iterator[Columns]:
    count = len(edges) - 1
    for contract in terms.contracts:
        if any(terms.contract_problems(contract)) or terms.lacks_trajectory(contract):
            volumes, known, cause = Volumes.of(np.zeros(count), "bad_terms"), np.zeros(count, bool), "bad_terms"
        else:
            volumes, cause = available_volumes(terms, contract, averages, rules), "no_signal"
            needed = terms.signals_needed(contract.product)
            known = np.all([series.get(name, NO_STEPS).known(edges) for name in needed], axis=0)
        yield {
            "product": np.full(count, PRODUCTS.index(contract.product), np.int8),
            "volume": np.where(known, volumes.volume, 0),
            "bound_by": np.where(known, volumes.bound_by, BOUNDS.index(cause)).astype(np.int8),
            "capability": np.where(known, volumes.capability, np.nan),
            "declared": np.where(known, volumes.declared, np.nan),
            "product_scalar": product_scalars(contract, averages, rules),
        }


def _store(db: Connection, script: str, month: date, parts: list[Columns], labels: Mapping[str, Any]) -> None:
    """Columns with `labels` hold indexes into them. NaN is stored as NULL."""
    columns = {}
    for name in parts[0]:
        values = pyarrow.array(np.concatenate([part[name] for part in parts]), from_pandas=True)
        columns[name] = pyarrow.DictionaryArray.from_arrays(values, list(labels[name])) if name in labels else values
    db.register("worked_out", pyarrow.table(columns))
    execute(db, SQL.text(script), month=month)
    db.unregister("worked_out")
