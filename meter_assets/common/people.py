"""Who did it."""

import getpass

from meter_assets.common.errors import UsageError


def person(given: str) -> str:
    """The name given, else the account that runs the program."""
    try:
        return given.strip() or getpass.getuser()
    except (KeyError, OSError):
        raise UsageError("Say who you are with --by") from None
