"""The careful way in: text cells of any ordinary form to typed rows, for a batch of files that share a plan.

intake_cells holds each field's text, and intake_rows its value and the row's problem. No bad cell raises an SQL
error, which would end the transaction for the good files too.
"""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import pyarrow

from meter_assets.common.errors import RejectedFileError
from meter_assets.common.settings import Settings
from meter_assets.intake import limits, values
from meter_assets.intake.grids import BATCH_ROWS, Batches, Grid
from meter_assets.intake.headers import END, MINUTES, PERIOD, Field, Plan, is_numeric
from meter_assets.intake.intervals import place_intervals
from meter_assets.intake.kinds import BadRowsError, Kind, Outcomes
from meter_assets.intake.settings import IntakeSettings
from meter_assets.intake.stamps import parse_stamps
from meter_assets.warehouse.sql import Connection, identifier, literal
from meter_assets.warehouse.tables import DATE, INSTANT, INTEGER, TEXT, Column

HELPERS = {
    END: Column(END, INSTANT, "End of the interval"),
    PERIOD: Column(PERIOD, INTEGER, "Elapsed periods since local midnight", minimum=1, maximum=1500),
    MINUTES: Column(MINUTES, INTEGER, "Length of the interval", minimum=1, maximum=1500),
}
WORK_TABLES = ("cells", "texts", "spellings", "walls", "stamps", "rows")
TWICE = "occurs twice, as the clocks go back"


@dataclass
class Conversion:
    db: Connection
    kind: Kind
    plan: Plan
    settings: Settings
    notes: dict[int, list[str]] = field(default_factory=lambda: defaultdict(list))

    def __post_init__(self) -> None:
        declared = HELPERS | {column.name: column for column in self.kind.file_columns}
        self.columns = [declared[field.name] for field in self.plan.fields]
        self.options = self.settings.of(IntakeSettings)

    def run(self, grids: Mapping[int, Grid], *, keep_good_rows: bool) -> Outcomes:
        outcomes: Outcomes = {**self._stage_cells(grids)}
        if stamped := [f"t_{column.name}" for column in self.columns if column.type in (DATE, INSTANT)]:
            for file_id, note in parse_stamps(self.db, stamped, self.plan, self.options).items():
                self.notes[file_id].append(note)
        self._type_rows(self._decimal_marks())
        if self.kind.interval_column and self.plan.field(self.kind.interval_column):
            place_intervals(self.db, self.kind, self.plan, self.options)
        outcomes = {**self._bad_rows(), **outcomes}
        good = [file_id for file_id in grids if file_id not in outcomes or keep_good_rows]
        self._insert(good)
        found = self.db.execute("SELECT file_id, count(*), bool_or(is_local) FROM intake_rows GROUP BY ALL").fetchall()
        totals = {file_id: (count, local and not self.plan.timezone) for file_id, count, local in found}
        for file_id in grids.keys() - outcomes.keys():
            reading, (count, local) = grids[file_id].reading, totals.get(file_id, (0, False))
            notes = (*reading.notes, *self.plan.remarks, *self.notes[file_id])
            outcomes[file_id] = replace(reading, row_count=count, has_local_times=local, notes=notes)
        self.db.execute(";".join(f"DROP TABLE IF EXISTS temp.intake_{name}" for name in WORK_TABLES))
        return outcomes

    def _stage_cells(self, grids: Mapping[int, Grid]) -> dict[int, RejectedFileError]:
        names = ", ".join(f"t_{column.name} VARCHAR" for column in self.columns)
        self.db.execute(f"CREATE OR REPLACE TEMP TABLE intake_cells (file_id INT, file_row INT, zone VARCHAR, {names})")
        rejected, pending = {}, []
        for file_id, grid in grids.items():
            try:
                if len(grids) > 1:
                    pending += list(_with_id(grid.text(), file_id))
                elif not (grid.native and self._stage_natively(grid.native({}), file_id)):
                    for batch in _with_id(grid.text(), file_id):
                        self._stage([batch])
            except RejectedFileError as error:
                rejected[file_id] = error
                self.db.execute(f"DELETE FROM intake_cells WHERE file_id = {file_id}")
        self._stage(pending)
        return rejected

    def _stage_natively(self, batches: Batches, file_id: int) -> bool:
        """Arrow splits regular rows several times faster than Python does."""
        pending: list[pyarrow.RecordBatch] = []
        try:
            for batch in _with_id(batches, file_id):
                pending.append(batch)
                if sum(map(len, pending)) > 4 * BATCH_ROWS:
                    self._stage(pending)
                    pending = []
            self._stage(pending)
        except (pyarrow.ArrowException, OSError):
            self.db.execute("DELETE FROM intake_cells")
            return False
        return True

    def _stage(self, batches: list[pyarrow.RecordBatch]) -> None:
        if not batches:
            return
        plan, cells = self.plan, [f"c{index}" for index in range(self.plan.width)]
        tidy = ", ".join(f"{values.tidy_sql(cell)} AS {cell}" for cell in cells)
        is_header = " AND ".join(f"c{n} = {literal(title)}" for n, title in enumerate(plan.titles) if title) or "false"
        rows = f"""SELECT *, {plan.expansion} FROM (SELECT file_id, file_row, {tidy} FROM intake_batches)
                   WHERE coalesce({", ".join(cells)}) NOTNULL AND ({is_header}) IS NOT TRUE"""
        texts = ", ".join(
            f"{self._text_sql(column, field)} AS t_{column.name}"
            for column, field in zip(self.columns, plan.fields, strict=True)
        )
        zone, zones = literal(plan.timezone or self.settings.timezone), ""
        if self.kind.zones_sql and not plan.timezone and plan.field(self.kind.code_column):
            zones = f"LEFT JOIN ({self.kind.zones_sql}) zones ON zones.code = t_{self.kind.code_column}"
            zone = f"coalesce(zones.timezone, {zone})"
        table = pyarrow.Table.from_batches(batches)
        self.db.register("intake_batches", table.combine_chunks() if len(batches) > 50 else table)
        self.db.execute(
            f"""INSERT INTO intake_cells BY NAME
                SELECT texts.*, {zone} AS zone FROM (SELECT file_id, file_row, {texts} FROM ({rows})) texts {zones}"""
        )
        self.db.unregister("intake_batches")

    def _text_sql(self, column: Column, source: Field) -> str:
        cell = f"({source.sql})"
        if markers := ", ".join(literal(marker.lower()) for marker in self.options.blank_markers):
            cell = f"if(lower({cell}) IN ({markers}), NULL, {cell})"
        return values.bare_number_sql(column, cell, source.scale) if is_numeric(column) else values.bare_text_sql(cell)

    def _decimal_marks(self) -> str:
        """SQL for each file's decimal mark: NULL where nothing settles it."""
        evidence = " | ".join(f"({values.evidence_sql(f't_{c.name}')})" for c in self.columns if is_numeric(c))
        if self.plan.decimal_mark or not evidence:
            return literal(self.plan.decimal_mark or ".")
        files: dict[str | None, list[str]] = defaultdict(lambda: ["NULL"])
        for file_id, bits in self.db.execute(
            f"SELECT file_id, bit_or({evidence}) FROM intake_cells GROUP BY 1"
        ).fetchall():
            presumed = "." if self.plan.presumes_point and bits == 4 else self.options.decimal_mark
            mark = {1: ".", 2: ","}.get(bits & 3, presumed)
            files[mark].append(str(file_id))
            if bits and mark == ",":
                self.notes[file_id].append("decimal commas")
        return f"CASE {' '.join(f'WHEN file_id IN ({ids}) THEN {mark}' for mark, ids in _listed(files))} END"

    def _type_rows(self, marks: str) -> None:
        numbers, typed, problems, joins, local = ["*"], [], [], [], ["false"]
        for column, field_ in zip(self.columns, self.plan.fields, strict=True):
            name, cell, stamp = column.name, f"t_{column.name}", f"s_{column.name}"
            if column.type in (DATE, INSTANT):
                joins.append(
                    f"""LEFT JOIN intake_stamps {stamp}
                        ON {stamp}.file_id = c.file_id AND {stamp}.zone = c.zone AND {stamp}.text = {cell}"""
                )
                value, cause = self._stamp_sql(column, stamp)
                local += [f"coalesce({stamp}.is_local, false)"] if column.type == INSTANT else []
            else:
                if is_numeric(column):
                    numbers.append(f"{values.number_sql(cell, 'mark', self.plan.decimal_mark)} AS n_{name}")
                    value = values.typed_number_sql(column, f"n_{name}", field_.scale)
                else:
                    value = values.word_sql(column, cell)
                cause = values.cause_sql(column, cell, f"v_{name}", signed=self.plan.signed and name == "ao_kwh")
            typed.append(f"{value} AS v_{name}, ({cause})::VARCHAR AS cause_{name}")
            # A day's spare period columns are empty; which those are is known only later.
            spare = self.plan.field(PERIOD) and field_.sql.startswith("each_") and name != PERIOD
            problems.append(
                values.problem_sql(replace(column, may_be_blank=True) if spare else column, cell, f"cause_{name}")
            )
        kept = [f"v_{column.name}" for column in self.columns]
        if timing := self._timing_sql():
            typed += [f"{sql} AS {name}" for name, sql in timing.items()]
            kept += timing
        self.db.execute(
            f"""CREATE OR REPLACE TEMP TABLE intake_rows AS
                SELECT file_id, file_row, is_local, {", ".join(kept)},
                    nullif(concat_ws('; ', {", ".join(problems)}), '') AS problem
                FROM (SELECT c.*, {", ".join(typed)}, {" OR ".join(local)} AS is_local
                      FROM (SELECT {", ".join(numbers)} FROM (SELECT *, {marks} AS mark FROM intake_cells)) c
                      {" ".join(joins)})"""
        )

    def _stamp_sql(self, column: Column, stamp: str) -> tuple[str, str]:
        if column.type == DATE or (column.name == self.kind.interval_column and self.plan.field(PERIOD)):
            timed = f"if({stamp}.clock_us > 0, 'has a time of day, where a date is expected', NULL)"
            return f"{stamp}.day", f"coalesce({stamp}.cause, {timed})"
        is_end = column.name == END or (column.name == self.kind.interval_column and self.plan.labels == "end")
        instant = f"coalesce({stamp}.early_us, {stamp}.closing_us)" if is_end else f"{stamp}.early_us"
        faults = {
            f"year({stamp}.day) > {values.LAST_YEAR}": f"'is after {values.LAST_YEAR}'",
            f"{instant} IS NULL": "'does not exist in ' || c.zone || ', where the clocks go forward; check the time zone'",
        }
        if self.plan.zone_title and not self.plan.timezone:
            faults[f"{stamp}.is_local"] = literal(
                f"has no offset, and the column {self.plan.zone_title!r} is not read: set a layout's timezone, "
                "or list the column in intake.ignore_columns to keep the plant's"
            )
        if column.name not in (END, self.kind.interval_column):
            faults[f"{stamp}.early_us < {stamp}.late_us"] = literal(f"{TWICE}; give it with its offset")
        elif not self.plan.labels:
            faults[f"{stamp}.clock_us = 86400000000"] = literal(
                "suggests that times mark the ends of intervals, but the header does not say: "
                'call the column end_time or start_time, or set a layout\'s labels to "end" or "start"'
            )
        causes = " ".join(f"WHEN {test} THEN {cause}" for test, cause in faults.items())
        return f"make_timestamptz({instant})", f"coalesce({stamp}.cause, CASE {causes} END)"

    def _timing_sql(self) -> dict[str, str]:
        """The columns that intervals.py works on."""
        time, names = self.kind.interval_column, [column.name for column in self.columns]
        if time not in names:
            return {}
        series = ", ".join(f"v_{name}" for name in self.kind.series_columns if name in names)
        declared = f"v_{MINUTES}" if MINUTES in names else "NULL"
        return {
            "series": f"concat_ws(chr(31), {series})" if series else "''",
            "zone_name": "c.zone",
            "day": f"s_{time}.day",
            "time_text": f"if(s_{time}.early_us = s_{time}.late_us, NULL, t_{time})",
            "at_us": f"epoch_us(v_{time})",
            "late_us": f"s_{time}.late_us",
            "minutes": f"coalesce({declared}, {self.plan.minutes or 'NULL'})::INTEGER",
        } | ({"end_late_us": f"s_{END}.late_us"} if END in names else {})

    def _bad_rows(self) -> dict[int, BadRowsError]:
        texts = ", ".join(
            f"v_{column.name}" for column in self.columns if column.type == TEXT and self._names_a_row(column)
        )
        found = self.db.execute(
            f"""SELECT file_id, count(*), min((file_row, problem), {limits.PROBLEMS_SHOWN}),
                    {f"flatten(list([{texts}]))" if texts and self.kind.area == "registry" else "[]"}
                FROM (SELECT DISTINCT ON (file_id, file_row, problem) * FROM intake_rows WHERE problem NOTNULL)
                GROUP BY file_id"""
        ).fetchall()
        errors = {}
        for file_id, count, first, names in found:
            problems = [f"row {row}: {problem}" for row, problem in first]
            more = [f"and {count - len(first):,} more"] if count > len(first) else []
            errors[file_id] = BadRowsError([*problems, *more], filter(None, names))
        return errors

    def _names_a_row(self, column: Column) -> bool:
        return column.name in self.kind.table.key and not column.choices

    def _insert(self, file_ids: list[int]) -> None:
        selected = {}
        for column, field_ in zip(self.columns, self.plan.fields, strict=True):
            value = f"v_{column.name}"
            selected[column.name] = values.energy_sql(column, value, "minutes") if field_.scale.is_power else value
        if self.kind.interval_column in selected:
            start = "at_us - minutes * 60000000::BIGINT" if self.plan.labels == "end" else "at_us"
            selected |= {self.kind.interval_column: f"make_timestamptz({start})", MINUTES: "minutes"}
        if self.plan.signed:
            net = selected["ao_kwh"]
            selected |= {"ao_kwh": f"if({net} < 0, 0, {net})", "ai_kwh": f"if({net} > 0, 0, -({net}))"}
        names = ", ".join(
            f"{sql} AS {identifier(name)}" for name, sql in selected.items() if name in self.kind.table.names
        )
        self.db.execute(
            f"""INSERT INTO {self.kind.table.name} BY NAME SELECT {names}, file_id, file_row FROM intake_rows
                WHERE problem IS NULL AND file_id IN ({", ".join(map(str, file_ids)) or "NULL"})"""
        )


def _listed(files: dict[str | None, list[str]]) -> list[tuple[str, str]]:
    return [(literal(mark), ", ".join(files[mark])) for mark in ".,"]


def _with_id(batches: Batches, file_id: int) -> Batches:
    for batch in batches:
        yield batch.append_column("file_id", pyarrow.repeat(pyarrow.scalar(file_id, pyarrow.int32()), len(batch)))
