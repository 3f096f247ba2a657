"""What the subjects' made-up data has in common."""

from datetime import date

DEMO_TIMEZONE = "Europe/Madrid"
# October has a clock change, and the market's first quarter-hour prices.
DEMO_MONTHS = (date(2025, 9, 1), date(2025, 10, 1), date(2025, 11, 1))
DEMO_SEED = 2025
