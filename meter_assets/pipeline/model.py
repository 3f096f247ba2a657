"""What a subject declares: its inputs, tables, stages and actions."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property
from graphlib import TopologicalSorter
from operator import attrgetter
from pathlib import Path
from typing import Any

from meter_assets.common.folder import DataFolder
from meter_assets.common.mail import SmtpSettings
from meter_assets.common.settings import AutomationSettings, EngineSettings, Section, Settings, load_settings
from meter_assets.intake import tables as intake_tables
from meter_assets.intake.kinds import Kind
from meter_assets.intake.layouts import check_layouts
from meter_assets.intake.settings import IntakeSettings
from meter_assets.pipeline import tables as pipeline_tables
from meter_assets.pipeline.cluster.settings import ClusterSettings
from meter_assets.quality.expectations import Audit
from meter_assets.warehouse.parts import INTERVAL_PARTS
from meter_assets.warehouse.sql import Connection
from meter_assets.warehouse.tables import Table


@dataclass(frozen=True)
class Rule:
    """A kind of finding. It belongs to one stage, which replaces its findings with its month."""

    name: str
    advice: str
    approvable: bool = True


@dataclass(frozen=True)
class Upstream:
    stage: str
    # How many months before its own a stage may look; -1 is the month after.
    months_back: tuple[int, ...] = (0,)
    # Which of those count for a month, where the settings or the calendar decide.
    narrow: Callable[[Settings, date], Iterable[int]] | None = None
    # Or where the data decide: a query, of $month and $timezone, for the months that count.
    narrow_sql: str = ""
    # The stage lists the rows it takes among its own inputs, so a new upstream calculation alone changes nothing.
    by_content: bool = False


@dataclass(frozen=True)
class ByPlant:
    """Says that a stage, and its gate's queries, give the same rows on each shard of plants alone as on all at once."""

    # The tables and views it reads, of which a shard gets its own plants' rows.
    tables: tuple[str, ...]
    # Those that every shard needs whole.
    whole: tuple[str, ...] = ()


@dataclass(frozen=True)
class Stage:
    """One monthly asset, named after its main table."""

    name: str
    description: str
    # Inserts the month's rows; the runner has deleted the old ones. No clock, no files, no Dagster.
    compute: Callable[[Connection, date, Settings], None]
    # The tables whose month it replaces. Each has a `month` column.
    outputs: tuple[Table, ...]
    gate: tuple[Audit, ...]
    upstream: tuple[Upstream, ...] = ()
    # Queries, of $month and $timezone, whose rows the result depends on; their digests say when it is out of date.
    # They may read deliveries, the registry, ledgers, and the tables of this stage and those upstream of it.
    inputs: Mapping[str, str] = field(default_factory=dict)
    settings: tuple[type[Section], ...] = ()
    # A query, of $timezone, for the months it has work in. By default those of its same-month upstream stages,
    # which the query may take as the list $upstream_months.
    months_sql: str = ""
    # The $timezone of those queries, for a subject with a zone of its own.
    timezone: Callable[[Settings], str] = attrgetter("timezone")
    rules: tuple[Rule, ...] = ()
    # Writes into reports/YYYY-MM/ once the gate has passed.
    documents: Callable[[Connection, date, Settings, Path], Iterable[Path]] | None = None
    # Markdown by title, such as plots, for the asset's page.
    metadata: Callable[[Connection, date, Settings], Mapping[str, str]] | None = None
    by_plant: ByPlant | None = None
    # A query of $month, where counting the rows of the main table is dear.
    row_count_sql: str = ""
    # Raise it with a correction to the calculation, so that settled months become out of date.
    revision: int = 1


@dataclass(frozen=True)
class Action:
    """A person's act, offered as a Dagster job.

    `perform` takes a Session, then keywords annotated str, int or bool, and returns what to tell the person.
    """

    name: str
    description: str
    perform: Callable[..., str]


@dataclass(frozen=True)
class InvoiceSource:
    """A stage whose invoices the ledger issues. Both queries take $month; docs/contributing.md has their columns."""

    stage: str
    invoices_sql: str
    lines_sql: str
    inputs_sql: str


@dataclass(frozen=True)
class Subject:
    name: str
    kinds: tuple[Kind, ...] = ()
    stages: tuple[Stage, ...] = ()
    # Tables and views that are neither a kind's nor a stage's output. Views come after those they read.
    tables: tuple[Table, ...] = ()
    settings: tuple[type[Section], ...] = ()
    actions: tuple[Action, ...] = ()
    invoice_sources: tuple[InvoiceSource, ...] = ()
    # Each takes the Session as a run ends, before the warehouse is published.
    finishers: tuple[Callable[[Any], None], ...] = ()
    # The module whose `section(db, month, settings)` gives its ReportSection, imported when a report is written.
    report: str = ""
    # The module whose `write_demo(folder)` writes its made-up input files.
    demo: str = ""
    # TOML sections that its demo adds to settings.toml.
    demo_settings: str = ""
    # Its tables with a row for each interval of a plant, which a cluster keeps in Parquet.
    interval_tables: tuple[Table, ...] = ()
    # A query of (key_column, key_value, plant_id), saying which plants each identifier concerns.
    shard_keys_sql: str = ""
    # Also settled every day, for the month in progress.
    daily: bool = False

    @property
    def all_tables(self) -> list[Table]:
        outputs = (table for stage in self.stages for table in stage.outputs)
        return [*(kind.table for kind in self.kinds), *outputs, *self.tables]


@dataclass(frozen=True)
class Catalog:
    subjects: tuple[Subject, ...]

    @cached_property
    def stages(self) -> dict[str, Stage]:
        """In dependency order."""
        declared = {stage.name: stage for subject in self.subjects for stage in subject.stages}
        graph = {name: [up.stage for up in stage.upstream if up.stage != name] for name, stage in declared.items()}
        return {name: declared[name] for name in TopologicalSorter(graph).static_order()}

    @cached_property
    def tables(self) -> dict[str, Table]:
        tables = [*intake_tables.TABLES, *pipeline_tables.TABLES, INTERVAL_PARTS]
        tables += [table for subject in self.subjects for table in subject.all_tables]
        return {table.name: table for table in tables}

    @cached_property
    def interval_tables(self) -> list[Table]:
        return [table for subject in self.subjects for table in subject.interval_tables]

    @cached_property
    def sections(self) -> list[type[Section]]:
        return [
            *(section for subject in self.subjects for section in subject.settings),
            IntakeSettings,
            AutomationSettings,
            SmtpSettings,
            EngineSettings,
            ClusterSettings,
        ]

    def kinds(self, area: str | None = None) -> list[Kind]:
        return [kind for subject in self.subjects for kind in subject.kinds if area in (None, kind.area)]

    def load_settings(self, folder: DataFolder) -> Settings:
        settings = load_settings(folder.require().settings, self.sections)
        check_layouts(settings, self.kinds())
        return settings
