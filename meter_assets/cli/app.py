"""What all commands share."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from decimal import Decimal
from pathlib import Path
from time import monotonic
from typing import TYPE_CHECKING, Annotated

import typer
from rich.console import Console
from rich.table import Table

from meter_assets.common.folder import DATA_VARIABLE, DataFolder

if TYPE_CHECKING:
    from meter_assets.pipeline.session import Session

SECONDS_BETWEEN_LOG_LINES = 2

app = typer.Typer(
    help="Settle an electricity metering month: files in; validated energy, invoices and their audit trail out.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
# Markup is off, so that a user's text in brackets stays text.
output = Console(markup=False, highlight=False, emoji=False, soft_wrap=True)
errors = Console(markup=False, highlight=False, emoji=False, soft_wrap=True, stderr=True)

DataOption = Annotated[
    Path | None,
    typer.Option(
        "--data", envvar=DATA_VARIABLE, metavar="DIR", help="The data folder; by default this one, else data/demo."
    ),
]
MonthOption = Annotated[str, typer.Option("--month", metavar="YYYY-MM", help="The month.")]


@contextmanager
def progress_display() -> Iterator[Callable[[str], None]]:
    """A spinner on a terminal; elsewhere a line now and then."""
    if errors.is_terminal:
        from rich.text import Text

        with errors.status("Starting") as spinner:
            yield lambda message: spinner.update(Text(message))
        return
    last = 0.0

    def log(message: str) -> None:
        nonlocal last
        if monotonic() - last >= SECONDS_BETWEEN_LOG_LINES:
            errors.print(message)
            last = monotonic()

    yield log


@contextmanager
def writing(folder: DataFolder, command: str) -> Iterator["Session"]:
    from meter_assets.orchestration.opening import open_for_writing

    with progress_display() as progress, open_for_writing(folder, command, progress) as session:
        yield session


def perform(data: Path | None, action: Callable[..., str], /, **arguments: object) -> None:
    """Carry out an Action's function, and print what it says."""
    with writing(DataFolder.locate(data), action.__name__) as session:
        message = action(session, **arguments)
    for line in (message, *session.notes):
        output.print(line)
    for failure in session.failures:
        errors.print(f"{failure.stage} of {failure.month:%Y-%m} failed: {failure.error}")
    raise typer.Exit(1 if session.failures else 0)


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[object]], limit: int | None = None) -> None:
    """Nothing is printed for no rows."""
    listed = list(rows)
    if not listed:
        return
    table = Table(box=None, pad_edge=False, header_style="dim")
    for index, name in enumerate(header):
        numeric = any(isinstance(row[index], int | float | Decimal) for row in listed)
        table.add_column(name, justify="right" if numeric else "left", overflow="fold", no_wrap=numeric)
    for row in listed[:limit]:
        table.add_row(
            *("" if cell is None else f"{cell:,}" if isinstance(cell, Decimal) else str(cell) for cell in row)
        )
    # Without a terminal there is no width to respect, and a folded line defeats grep.
    console = output if output.is_terminal else Console(markup=False, highlight=False, emoji=False, width=10_000)
    with console.capture() as captured:
        console.print(table, soft_wrap=False)
    if title:
        output.print(f"\n{title}", style="bold")
    output.file.write("".join(f"{line.rstrip()}\n" for line in captured.get().splitlines()))
    if limit is not None and len(listed) > limit:
        output.print(f"... and {len(listed) - limit} more; `meter-assets status` lists them all.")
