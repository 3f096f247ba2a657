"""What a person can do to deliveries, whichever subject they belong to."""

from meter_assets.common.people import person
from meter_assets.intake.withdrawal import withdraw
from meter_assets.pipeline.model import Action, Subject
from meter_assets.pipeline.session import Session


def withdraw_delivery(session: Session, file: str, reason: str, by: str = "") -> str:
    withdrawn = withdraw(session.intake, session.catalog.kinds("inbox"), file, reason, person(by))
    session.planner.forget()
    lines = [f"Withdrew {row['path']} (file {row['file_id']}, {row['row_count']:,} rows)." for row in withdrawn]
    return "\n".join([*lines, "`meter-assets run` settles the months that this affects."])


SUBJECT = Subject(
    "intake",
    actions=(
        Action("withdraw", "Takes a delivered file out of the figures, and keeps its record.", withdraw_delivery),
    ),
)
