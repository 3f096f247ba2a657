"""The fourteen products, and what defines each."""

RESERVES = ("FFR", "POR", "SOR", "TOR1", "TOR2", "RRS", "RRD")
# Hours from now to the end of the horizon, and to the end of the duration window that follows it.
RAMPING_WINDOWS = {"RM1": (1, 3), "RM3": (3, 8), "RM8": (8, 16)}
PRODUCTS = (*RESERVES, "SSRP", "SIR", *RAMPING_WINDOWS, "DRR", "FPFAPR")
# Those whose product scalar follows from a dynamic or static response.
RESPONSE_SCALED = ("POR", "SOR", "TOR1")
SYNCHRONOUS_ONLY = ("SIR", "RRD")
DECLARED_ITEMS = (*RESERVES, *RAMPING_WINDOWS, "LEAD", "LAG")
WARMTHS = ("hot", "warm", "cold")

LOOK_AHEAD_HOURS = max(end for _, end in RAMPING_WINDOWS.values())
# A unit that has been synchronised this long counts as hot, whatever its output.
LONGEST_START_HOURS = 24

# What a volume in force for an hour is measured in.
PAID_UNITS = dict.fromkeys(PRODUCTS, "MWh") | {"SSRP": "Mvarh", "SIR": "MWs2h"}

BOUNDS = (
    "curve",
    "potential",
    "flexible",
    "capability",
    "availability",
    "contract",
    "declaration",
    "stored_energy",
    "max_down_time",
    "status",
    "no_signal",
    "bad_terms",
)

TRIPS = ("direct_trip", "fast_wind_down", "slow_wind_down")
CHARGES = (*TRIPS, "short_notice", "incentive", "rocof_charge", "rocof_payment")
