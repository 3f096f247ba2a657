"""Runs audits as Great Expectations suites."""

import logging
import os
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cache
from typing import Any, Literal

import duckdb

from meter_assets.common.files import digest
from meter_assets.quality.expectations import Audit, Expect
from meter_assets.warehouse.sql import Connection, execute

EXAMPLES = 5
REMEMBERED_ROWS = 2000
# A pandas DataFrame, or the error of the query that should have given one.
Batch = Any


@dataclass(frozen=True)
class Verdict:
    audit: str
    meaning: str
    expectation: str
    # `error` is a check that could not be evaluated, which stops a stage as a failure does.
    outcome: Literal["passed", "failed", "error"]
    rows_checked: int
    detail: str = ""


_verdicts_by_content: dict[str, list[Verdict]] = {}


def fetch_batches(db: Connection, month: date, audits: Iterable[Audit]) -> list[Batch]:
    """A query that fails ends the list, since it has also ended the transaction."""
    batches: list[Batch] = []
    for audit in audits:
        try:
            batches.append(execute(db, audit.sql, month=month).df())
        except (duckdb.OutOfMemoryException, duckdb.IOException):
            raise
        except duckdb.Error as error:
            return [*batches, str(error)]
    return batches


def join_batches(pieces: Sequence[Batch]) -> Batch:
    """One audit's batches from several shards."""
    import pandas

    errors = [piece for piece in pieces if isinstance(piece, str)]
    return (
        errors[0]
        if errors
        else pandas.concat([piece for piece in pieces if len(piece)] or pieces[:1], ignore_index=True)
    )


def judge_batches(audits: Iterable[Audit], batches: Iterable[Batch]) -> list[Verdict]:
    verdicts: list[Verdict] = []
    for audit, batch in zip(audits, batches, strict=False):
        if isinstance(batch, str):
            verdicts.append(Verdict(audit.name, "The audit's query runs", "query", "error", 0, batch))
        else:
            verdicts.extend(_validate_once(audit, batch))
    return verdicts


def run_gate(db: Connection, month: date, audits: Sequence[Audit]) -> list[Verdict]:
    return judge_batches(audits, fetch_batches(db, month, audits))


@cache
def batch_definition() -> Any:
    os.environ["GX_ANALYTICS_ENABLED"] = "false"
    logging.getLogger("great_expectations").setLevel(logging.ERROR)
    import great_expectations as gx

    context = gx.get_context(mode="ephemeral")
    context.variables.progress_bars = {"globally": False}
    asset = context.data_sources.add_pandas("warehouse").add_dataframe_asset("audit")
    return asset.add_batch_definition_whole_dataframe("month")


def _validate_once(audit: Audit, batch: Any) -> list[Verdict]:
    """Healthy months give the same summaries, all zeros, and Great Expectations takes 10 ms an expectation."""
    if len(batch) > REMEMBERED_ROWS:
        return _validate(audit, batch)
    key = digest(audit.name, audit.expectations, batch.to_dict("list"))
    if key not in _verdicts_by_content:
        _verdicts_by_content[key] = _validate(audit, batch)
    return _verdicts_by_content[key]


def _validate(audit: Audit, batch: Any) -> list[Verdict]:
    definition = batch_definition()
    from great_expectations import ExpectationSuite
    from great_expectations.expectations.expectation_configuration import ExpectationConfiguration

    suite = ExpectationSuite(
        audit.name,
        expectations=[
            ExpectationConfiguration(type=expect.type, kwargs=dict(expect.arguments), meta={"position": position})
            for position, expect in enumerate(audit.expectations)
        ],
    )
    outcome = definition.get_batch({"dataframe": batch}).validate(suite, result_format="SUMMARY")
    results = {result.expectation_config.meta["position"]: result for result in outcome.results}
    return [_verdict(audit, expect, results.get(index), batch) for index, expect in enumerate(audit.expectations)]


def _verdict(audit: Audit, expect: Expect, result: Any, batch: Any) -> Verdict:
    about = (audit.name, expect.meaning, expect.type)
    if result is None:
        return Verdict(*about, "error", len(batch), "It was not evaluated")
    if result.success:
        return Verdict(*about, "passed", len(batch))
    if not result.result:
        reports = [result.exception_info, *result.exception_info.values()]
        causes = [report.get("exception_message") for report in reports if hasattr(report, "get")]
        return Verdict(*about, "error", len(batch), "; ".join(filter(None, causes)))
    positions = result.result.get("partial_unexpected_index_list")
    if not positions:
        return Verdict(*about, "failed", len(batch), f"observed {result.result.get('observed_value')}")
    column = expect.arguments.get("column", batch.columns[-1])
    examples = ", ".join(f"{batch.iloc[at, 0]} has {batch[column].iloc[at]}" for at in positions[:EXAMPLES])
    return Verdict(
        *about, "failed", len(batch), f"{column} is off in {result.result['unexpected_count']} rows: {examples}"
    )
