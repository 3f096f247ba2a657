"""Withdrawing a wrong delivery."""

from typing import Annotated

import typer

from meter_assets.cli.app import DataOption, app, perform


@app.command()
def withdraw(
    file: Annotated[str, typer.Argument(help="Its path or name, or its file_id in the table deliveries.")],
    reason: Annotated[str, typer.Option(help="What is wrong with it.")],
    by: Annotated[str, typer.Option(help="Who withdraws it; by default the login name.")] = "",
    data: DataOption = None,
) -> None:
    """Take a delivered file out of the figures. Its record and its archived copy stay."""
    from meter_assets.pipeline.subject import withdraw_delivery

    perform(data, withdraw_delivery, file=file, reason=reason, by=by)
