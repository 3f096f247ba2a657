"""Which months of which stages are out of date, judged by the content of their inputs."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import date
from typing import Literal

from meter_assets.common.files import digest
from meter_assets.common.months import add_months, month_label
from meter_assets.common.settings import Settings
from meter_assets.pipeline.input_digests import Digests, digest_inputs
from meter_assets.pipeline.model import Catalog, Stage, Upstream
from meter_assets.warehouse.sql import Connection, execute

NO_INPUT = "no input"


@dataclass(frozen=True)
class MonthState:
    month: date
    stage: str
    state: Literal["current", "out_of_date", "failed", "blocked"]
    fingerprint: str
    reason: str | None = None


class Planner:
    """Answers from memory until it is told that a stage has written."""

    def __init__(self, db: Connection, catalog: Catalog, settings: Settings) -> None:
        self.db, self.stages, self.settings = db, catalog.stages, settings
        self._months: dict[str, set[date]] = {}
        self._fingerprints: dict[tuple[str, date], str] = {}
        self._inputs: dict[tuple[str, date], Digests] = {}
        self._narrowed: dict[tuple[str, date], list[tuple[Upstream, date]]] = {}
        self._states: dict[tuple[str, date], MonthState | None] = {}
        self._latest: dict[tuple[str, date], tuple[str, str, str]] = {}
        self.forget()

    def forget(self, stage: str | None = None, since: date = date.min) -> None:
        """Drop what may have changed: one stage and its dependants from a month on, or everything."""
        affected = {stage: since} if stage else dict.fromkeys(self.stages, date.min)
        for name, candidate in self.stages.items():
            for upstream in candidate.upstream:
                if upstream.stage in affected:
                    # A stage that looks ahead is affected in earlier months too.
                    first = affected[upstream.stage] if min(upstream.months_back) >= 0 else date.min
                    affected[name] = min(first, affected.get(name, first))
        self._months = {name: months for name, months in self._months.items() if name not in affected}
        for known in (self._fingerprints, self._inputs, self._narrowed):
            for key in [key for key in known if key[1] >= affected.get(key[0], date.max)]:
                del known[key]
        self.read_ledger()

    def read_ledger(self) -> None:
        self._states = {}
        rows = self.db.execute(
            """SELECT stage, month, status, fingerprint, error FROM calculations
               QUALIFY calculation_id = max(calculation_id) OVER (PARTITION BY stage, month)"""
        ).fetchall()
        self._latest = {(row[0], row[1]): row[2:] for row in rows if row[2] != "cleared"}

    def months(self, name: str) -> set[date]:
        """The months in which a stage has work."""
        if name not in self._months:
            stage = self.stages[name]
            months = set().union(*(self.months(up.stage) for up in stage.upstream if up.months_back == (0,)))
            if stage.months_sql:
                zone = stage.timezone(self.settings)
                rows = execute(self.db, stage.months_sql, timezone=zone, upstream_months=sorted(months)).fetchall()
                months = {month for (month,) in rows if month and month >= self.settings.first_month}
            self._months[name] = months
        return self._months[name]

    def fingerprint(self, name: str, month: date) -> str:
        if month not in self.months(name):
            return NO_INPUT
        if (name, month) not in self._fingerprints:
            stage = self.stages[name]
            above = [
                (up.stage, earlier, self.fingerprint(up.stage, earlier))
                for up, earlier in self._upstream_months(stage, month)
                if not up.by_content
            ]
            self._digest_inputs(stage, [month])
            self._fingerprints[name, month] = digest(
                stage.revision,
                stage.timezone(self.settings),
                [self.settings.of(section).model_dump_json(exclude_defaults=True) for section in stage.settings],
                self._inputs[name, month],
                [entry for entry in above if entry[2] != NO_INPUT],
            )
        return self._fingerprints[name, month]

    def state(self, name: str, month: date) -> MonthState | None:
        """None where there is neither input nor an earlier result."""
        if (name, month) not in self._states:
            self._states[name, month] = self._judge(name, month)
        return self._states[name, month]

    def unready_upstream(self, name: str, month: date) -> list[MonthState]:
        states = (self.state(up.stage, earlier) for up, earlier in self._upstream_months(self.stages[name], month))
        return [state for state in states if state and state.state != "current"]

    def survey(self) -> list[MonthState]:
        """Every month of every stage, by month and then in dependency order."""
        for name, stage in self.stages.items():
            self._digest_inputs(stage, self.months(name))
        months = set().union(*map(self.months, self.stages)) | {month for _, month in self._latest}
        return [state for month in sorted(months) for name in self.stages if (state := self.state(name, month))]

    def plan(self, months: Collection[date] | None = None) -> list[MonthState]:
        """What is not current; or all of the given months, after whatever they build on that is not current."""
        survey = self.survey()
        if months is None:
            return [state for state in survey if state.state != "current"]
        wanted = {state for state in survey if state.month in months}
        unexplored = list(wanted)
        while unexplored:
            state = unexplored.pop()
            needed = set(self.unready_upstream(state.stage, state.month)) - wanted
            wanted |= needed
            unexplored += needed
        return [state for state in survey if state in wanted]

    def _judge(self, name: str, month: date) -> MonthState | None:
        fingerprint, latest = self.fingerprint(name, month), self._latest.get((name, month))
        if fingerprint == NO_INPUT:
            return latest and MonthState(month, name, "out_of_date", fingerprint, "its input was withdrawn")
        unready = self.unready_upstream(name, month)
        if unready:
            stuck = [state for state in unready if state.state != "out_of_date"]
            cause = (stuck or unready)[0]
            reason = f"it waits for {cause.stage} of {month_label(cause.month)}"
            return MonthState(month, name, "blocked" if stuck else "out_of_date", fingerprint, reason)
        if latest is None:
            return MonthState(month, name, "out_of_date", fingerprint, "it has not been settled yet")
        status, settled, error = latest
        if settled != fingerprint:
            return MonthState(month, name, "out_of_date", fingerprint, "its inputs have changed")
        return MonthState(month, name, "failed" if status == "failed" else "current", fingerprint, error)

    def _upstream_months(self, stage: Stage, month: date) -> list[tuple[Upstream, date]]:
        if (stage.name, month) not in self._narrowed:
            self._narrowed[stage.name, month] = [
                (upstream, other) for upstream in stage.upstream for other in self._narrow(stage, upstream, month)
            ]
        return self._narrowed[stage.name, month]

    def _narrow(self, stage: Stage, upstream: Upstream, month: date) -> list[date]:
        steps = upstream.narrow(self.settings, month) if upstream.narrow else upstream.months_back
        months = [add_months(month, -back) for back in steps]
        if not upstream.narrow_sql:
            return months
        rows = execute(self.db, upstream.narrow_sql, month=month, timezone=stage.timezone(self.settings)).fetchall()
        return [other for other in months if (other,) in rows]

    def _digest_inputs(self, stage: Stage, months: Collection[date]) -> None:
        if unknown := [month for month in months if (stage.name, month) not in self._inputs]:
            found = digest_inputs(self.db, stage, unknown, stage.timezone(self.settings))
            self._inputs |= {(stage.name, month): digests for month, digests in found.items()}
