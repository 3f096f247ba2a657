"""Limits on what is read. Each is far above what real files need."""

# A year of quarter-hours for 5,000 meters is about 8 GB of CSV.
MAX_UNPACKED_BYTES = 16 * 2**30
# Real data packs 10 to 100 times. Beyond RATIO_FREE_BYTES, a higher ratio is refused without unpacking the rest.
MAX_PACKING_RATIO = 500
RATIO_FREE_BYTES = 64 * 2**20
MAX_ARCHIVE_DEPTH = 3
MAX_ARCHIVE_MEMBERS = 100_000
MAX_LINE_BYTES = 2**20
# Workbooks and files of published formats are read in memory.
MAX_IN_MEMORY_BYTES = 2**30
MAX_SHEET_CELLS = 50_000_000

# A file up to this size is read whole and batched with others; a larger one is streamed.
SMALL_FILE_BYTES = 2 * 2**20
PROBLEMS_SHOWN = 200
# How much of small files is held at once.
BATCH_BYTES = 32 * 2**20
