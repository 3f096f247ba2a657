"""What a run works with while it holds a data folder."""

import traceback
from collections import Counter
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, field
from datetime import UTC, date, datetime
from itertools import groupby

from meter_assets.common.errors import MeterAssetsError, UsageError
from meter_assets.common.folder import DataFolder
from meter_assets.common.months import month_label
from meter_assets.common.settings import Settings
from meter_assets.intake.deliveries import Intake
from meter_assets.intake.inbox import InboxReport, take_in
from meter_assets.intake.registry import load_registry
from meter_assets.pipeline.cluster.coordinator import Cluster, ClusterIntake
from meter_assets.pipeline.model import Catalog
from meter_assets.pipeline.planner import MonthState, Planner
from meter_assets.pipeline.runner import Outcome, run_stage
from meter_assets.warehouse.sql import Connection

Progress = Callable[[str], None]
# Settles the named stages of one month.
Executor = Callable[["Session", date, Sequence[str]], None]


def run_directly(session: "Session", month: date, stages: Sequence[str]) -> None:
    for name in stages:
        run_stage(session, name, month)


def utc_now() -> datetime:
    return datetime.now(UTC)


@dataclass
class Session:
    folder: DataFolder
    catalog: Catalog
    settings: Settings
    db: Connection
    run_id: int
    planner: Planner
    progress: Progress
    executor: Executor
    now: Callable[[], datetime]
    cluster: Cluster | None = None
    # Of the input files, taken before they were read.
    signature: str = ""
    inbox: InboxReport = field(default_factory=InboxReport)
    outcomes: list[Outcome] = field(default_factory=list)
    # How many invoices this run has issued for each month.
    issued: Counter[date] = field(default_factory=Counter)
    # Lines for the closing summary.
    notes: list[str] = field(default_factory=list)
    # Set by a finisher that must try again, so that the next run does not find nothing to do.
    unfinished: bool = False
    # Kept here as well as raised, since Dagster turns what a step raises into an event.
    storage_error: Exception | None = None

    @property
    def intake(self) -> Intake:
        given = (self.db, self.folder, self.settings, self.run_id, self.now())
        return ClusterIntake(*given, self.cluster) if self.cluster else Intake(*given)

    @property
    def failures(self) -> list[Outcome]:
        return [outcome for outcome in self.outcomes if outcome.status in ("failed", "refused")]

    def take_in(self) -> None:
        """Read the registry and the inbox."""
        earlier = self.inbox.accepted
        self.progress("Reading the registry")
        load_registry(self.intake, self.catalog.kinds("registry"))
        self.inbox = take_in(self.intake, self.catalog.kinds("inbox"), self.progress)
        self.inbox.accepted[:0] = earlier
        self.planner.forget()

    def take_in_again(self) -> None:
        """For a run that has itself put a file in the inbox."""
        self.signature = self.folder.signature()
        self.take_in()

    def settle(self, months: Collection[date] | None = None, *, force: bool = True) -> None:
        """Settle all that is out of date, or the given months; without `force`, only what they need."""
        if months and min(months) < (first := self.settings.first_month):
            raise UsageError(
                f"{month_label(min(months))} is before first_month ({month_label(first)}) in settings.toml"
            )
        self.planner.forget()
        attempted: set[tuple[str, date]] = set()
        # Planned afresh after each month, whose results may add work to later ones or spare it.
        while due := [
            state
            for state in self.planner.plan(months)
            if (state.stage, state.month) not in attempted
            and (force or state.state != "current")
            and not self._is_stuck(state, attempted)
        ]:
            month, stages = self._next_batch(due)
            before = len(self.outcomes)
            self.executor(self, month, stages)
            outcomes = self.outcomes[before:]
            if any(outcome.error for outcome in outcomes):
                # Dagster skips all that follows a failed asset, even what builds on another month of it.
                stages = [outcome.stage for outcome in outcomes]
            attempted.update((name, month) for name in stages)

    def _next_batch(self, due: list[MonthState]) -> tuple[date, list[str]]:
        """The earliest month with stages that wait for no other month, and those stages."""
        waiting = set(due)
        for month, states in groupby(due, lambda state: state.month):
            ready: list[MonthState] = []
            for state in states:
                if waiting.intersection(self.planner.unready_upstream(state.stage, month)).issubset(ready):
                    ready.append(state)
            if ready:
                return month, [state.stage for state in ready]
        raise RuntimeError("The stages wait for each other's months in a circle")

    def _is_stuck(self, state: MonthState, attempted: set[tuple[str, date]]) -> bool:
        """Whether it builds on something that this run has already tried in vain."""
        return state.state == "blocked" and any(
            (above.stage, above.month) in attempted or self._is_stuck(above, attempted)
            for above in self.planner.unready_upstream(state.stage, state.month)
        )

    def require_current(self, stage: str, month: date) -> None:
        state = self.planner.state(stage, month)
        if state and state.state != "current":
            raise MeterAssetsError(
                f"{month_label(month)} is {'out of date' if state.state == 'out_of_date' else 'not settled'} "
                f"({stage}: {state.reason}). Settle it with `meter-assets run`, and look at the result first."
            )

    def log_bug(self) -> None:
        """Keep the traceback of the exception being handled."""
        log = self.folder.state / "errors.log"
        with log.open("a", encoding="utf-8") as file:
            file.write(f"Run {self.run_id}\n{traceback.format_exc()}\n")
        self.notes.append(f"An unexpected error occurred; {log} has its traceback.")
