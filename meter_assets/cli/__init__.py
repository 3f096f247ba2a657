"""The command line: parse, call, print. Commands import what they need when called, so that help is instant."""

import atexit
import gc
import sys
from importlib import import_module
from pkgutil import iter_modules

from meter_assets.cli.app import app, errors
from meter_assets.common.errors import MeterAssetsError


def load_commands() -> None:
    for module in iter_modules(import_module("meter_assets.cli.commands").__path__):
        import_module(f"meter_assets.cli.commands.{module.name}")


def main() -> None:
    # Dagster and Great Expectations make millions of lasting objects; collecting among them costs over a second.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
    # Threads that read and hash should not queue long behind one that imports.
    sys.setswitchinterval(0.001)
    load_commands()
    try:
        app(prog_name="meter-assets")
    except MeterAssetsError as error:
        errors.print(str(error))
        sys.exit(error.exit_status)
    except OSError as error:
        errors.print(f"{error.filename or 'A file'} cannot be used: {error.strerror or error}")
        sys.exit(1)
