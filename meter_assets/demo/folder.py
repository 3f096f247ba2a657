"""Writing the demo's inputs, and working through them as a back office would."""

from datetime import date

from meter_assets.catalog import CATALOG
from meter_assets.common.demo import DEMO_MONTHS, DEMO_TIMEZONE
from meter_assets.common.errors import UsageError
from meter_assets.common.files import write_text
from meter_assets.common.folder import DataFolder, visible_files
from meter_assets.pipeline.scaffold import settings_template
from meter_assets.pipeline.session import Session

MARKER = "DEMO.txt"
FIRST_MONTH: date = DEMO_MONTHS[0]


def write_demo_inputs(folder: DataFolder) -> None:
    """A demo that is already there is left as it is, with whatever its user has tried in it."""
    if (folder.root / MARKER).exists():
        if folder.settings.exists():
            return
    elif visible_files(folder.root) or folder.state.exists():
        raise UsageError(f"{folder.root} holds other files; give the demo an empty folder with --data")
    write_text(folder.root / MARKER, "Every plant, party, read and price in this folder is made up.\n")
    for subject in CATALOG.subjects:
        if subject.demo:
            subject.demo(folder)
    write_text(folder.settings, settings_template(CATALOG, DEMO_TIMEZONE, FIRST_MONTH))


def play_demo(session: Session) -> None:
    session.settle()
