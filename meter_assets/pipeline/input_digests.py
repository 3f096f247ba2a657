"""Digests of what a stage's input queries return."""

from collections.abc import Collection
from datetime import date

from meter_assets.pipeline.model import Stage
from meter_assets.warehouse.sql import Connection, execute

Digests = list[tuple[str, int]]


def digest_inputs(db: Connection, stage: Stage, months: Collection[date], timezone: str) -> dict[date, Digests]:
    """A sum of row hashes ignores their order. An input without rows counts as one that does not exist."""
    digests: dict[date, Digests] = {month: [] for month in months}
    for name, query in sorted(stage.inputs.items()):
        # Without the columns' names, which DuckDB makes up from the text of unnamed ones.
        total = f"SELECT sum(md5_number_lower(to_json(row(*COLUMNS(*)))::VARCHAR)) FROM ({query}\n)"
        if len(months) == 1:
            summary = f"SELECT $month::DATE, ({total})"
        else:
            # Planning a query costs more than running it, so all months share one plan.
            summary = f"SELECT each_month, ({total.replace('$month', 'each_month')}) FROM unnest($months) t(each_month)"
        for month, found in execute(db, summary, month=min(months), months=list(months), timezone=timezone).fetchall():
            if found is not None:
                digests[month].append((name, found))
    return digests
