"""The record of what was received."""

from meter_assets.warehouse.tables import BIGINT, BOOLEAN, FILE_ID, INSTANT, INTEGER, TEXT, Column, Table

KIND = Column("kind", TEXT, "Inbox folder or registry table")
PATH = Column("path", TEXT, "Where it was found, within the data folder; for a member of an archive, then within that")

DELIVERIES = Table(
    "deliveries",
    "Every file ever accepted. Its content is archived under its hash.",
    (
        Column("file_id", INTEGER, "Identifies the file in every other table"),
        KIND,
        PATH,
        Column("sha256", TEXT, "Hash of the content, and its name in the archive"),
        Column("size_bytes", BIGINT, "Size as delivered", "bytes"),
        Column("status", TEXT, "Whether its rows count", choices=("accepted", "withdrawn", "replaced")),
        Column("format", TEXT, "The layout that was recognised"),
        Column("closure_rank", INTEGER, "The operator's closure, from 1 (daily) to 5 (final)", optional=True),
        Column("version", INTEGER, "The version in its name", optional=True),
        Column("run_id", INTEGER, "The run that first saw it"),
        Column("received_at", INSTANT, "When that run saw it"),
        Column("modified_at", INSTANT, "The file's own modification time"),
        Column("row_count", BIGINT, "Rows read from it"),
        Column("has_local_times", BOOLEAN, "Whether its times depend on the zones in the settings and registry"),
        Column("reading", TEXT, "Changes when other zones or settings make it give other rows"),
        Column("read_under", TEXT, "Digest of the zones and settings it was last read under", optional=True),
        Column("reading_notes", TEXT, "What was detected, assumed or passed over in reading it", optional=True),
        Column("member", TEXT, "Its path in an archive of several files, whose hash and size are given", optional=True),
        Column("content_sha256", TEXT, "Hash of its unpacked content, by which a repeat is known", optional=True),
        Column("unpacked_names", TEXT, "The names that a packed file is recognised by", optional=True),
        Column("withdrawn_by", TEXT, "Who withdrew it", optional=True),
        Column("withdrawn_reason", TEXT, "Why it was withdrawn", optional=True),
        Column("withdrawn_at", INSTANT, "When it was withdrawn", optional=True),
    ),
    key=("file_id",),
)

DELIVERY_SPANS = Table(
    "delivery_spans",
    "The times each file covers, in pieces shorter than a month: one that overlaps a month has a row in it.",
    (
        FILE_ID,
        KIND,
        Column("code", TEXT, "The meter, frontier point or other series, as delivered", optional=True),
        Column("first_at", INSTANT, "Its first row; a date stands as its UTC midnight"),
        Column("last_at", INSTANT, "Its last row"),
        Column("row_count", BIGINT, "Rows in the piece"),
    ),
)

INBOX_FILES = Table(
    "inbox_files",
    "The files in the inbox when it was last read, and what became of each.",
    (
        PATH,
        KIND,
        Column("stamp", TEXT, "Size and times, which spare reading an unchanged file again"),
        Column(
            "status", TEXT, "What became of it", choices=("accepted", "duplicate", "rejected", "waiting", "withdrawn")
        ),
        Column("file_id", INTEGER, "Its delivery, or the earlier one that it repeats", optional=True),
        Column("reason", TEXT, "Why it was rejected or left waiting", optional=True),
        Column("sha256", TEXT, "Hash of its content when it was last readable", optional=True),
    ),
    key=("path",),
)

TABLES = (DELIVERIES, DELIVERY_SPANS, INBOX_FILES)
