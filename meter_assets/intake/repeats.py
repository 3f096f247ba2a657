"""Telling a new delivery from one that is already on record."""

from collections import defaultdict
from collections.abc import Collection, Iterable

from meter_assets.intake.deliveries import Delivery

SAMENESS = ("content_sha256", "format", "version", "closure_rank")


class Repeats:
    """The deliveries of one kind that a file could repeat: those in force, and withdrawn ones still in the inbox."""

    def __init__(self, deliveries: Iterable[Delivery]) -> None:
        self.by_content: dict[str, list[Delivery]] = defaultdict(list)
        self.latest: dict[str, str] = {}
        for delivery in deliveries:
            self.add(delivery)

    def add(self, delivery: Delivery) -> None:
        self.by_content[delivery["content_sha256"]].append(delivery)
        if delivery["status"] == "accepted":
            self.latest[delivery["path"]] = delivery["content_sha256"]

    def with_content(self, hashes: Collection[str]) -> list[int]:
        return [delivery["file_id"] for sha256 in hashes for delivery in self.by_content.get(sha256, ())]

    def withdrawn(self, path: str, content_sha256: str) -> Delivery | None:
        """Known without reading it, so that a withdrawn file need not be readable."""
        alike = [delivery for delivery in self.by_content.get(content_sha256, ()) if delivery["path"] == path]
        return alike[-1] if alike and alike[-1]["status"] == "withdrawn" else None

    def earlier(self, new: Delivery, row_digests: dict[int, int]) -> Delivery | None:
        """A file put back to an earlier content is news; the same content under another name is not.

        The rows are compared too, since a format may take some of their values from the file's name.
        """
        alike = [
            delivery
            for delivery in self.by_content.get(new["content_sha256"], ())
            if all(delivery[key] == new[key] for key in SAMENESS)
        ]
        if alike and alike[-1]["status"] == "withdrawn":
            return alike[-1]
        if self.latest.get(new["path"], new["content_sha256"]) != new["content_sha256"]:
            return None
        rows = row_digests.get(new["file_id"])
        return next(
            (old for old in reversed(alike) if old["status"] == "accepted" and row_digests.get(old["file_id"]) == rows),
            None,
        )
