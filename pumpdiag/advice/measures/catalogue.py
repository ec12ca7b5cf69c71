"""Every measure on the model, in the order in which a package applies them, with the parts that each one changes.

Two measures that change the same part are alternatives. The flow is set last, so that it suits all the rest.
"""

from pumpdiag.advice.measures.fewer_pumps import fewer_pumps
from pumpdiag.advice.measures.less_head import drive, drive_speeds, impeller_trim, open_valve
from pumpdiag.advice.measures.mains import main_cleaning, main_lining, parallel_main, pump_set_and_main
from pumpdiag.advice.measures.new_pumps import baseline_pumps, pump_set, right_sized_pump
from pumpdiag.advice.measures.offer import Measuring
from pumpdiag.advice.measures.old_pumps import new_motor, overhaul, prefer_pump
from pumpdiag.advice.measures.storage import baseline_level_rule, larger_reservoir, leak_control, level_rule

_NEW_PUMPS = ("pumps", "motors", "impellers", "lineup")
_NEW_MAIN = (*_NEW_PUMPS, "main", "valve")

ON_THE_MODEL: dict[str, tuple[Measuring, tuple[str, ...]]] = {
    "leak_control": (leak_control, ("demand",)),
    "level_rule": (level_rule, ("schedule",)),
    "larger_reservoir": (larger_reservoir, ("schedule",)),
    "main_cleaning": (main_cleaning, ("main",)),
    "prefer_pump": (prefer_pump, ("pumps",)),
    "overhaul": (overhaul, ("pumps",)),
    "motor": (new_motor, ("motors",)),
    "pump_set": (pump_set, _NEW_PUMPS),
    "pump_set_and_main": (pump_set_and_main, _NEW_MAIN),
    "main_lining": (main_lining, _NEW_MAIN),
    "parallel_main": (parallel_main, _NEW_MAIN),
    "right_sized_pump": (right_sized_pump, (*_NEW_PUMPS, "valve", "speed")),
    "baseline": (baseline_pumps, (*_NEW_PUMPS, "valve", "speed", "schedule")),
    "baseline_level_rule": (baseline_level_rule, (*_NEW_PUMPS, "valve", "speed", "schedule")),
    "fewer_pumps": (fewer_pumps, ("lineup",)),
    "open_valve": (open_valve, ("valve", "speed")),
    "impeller_trim": (impeller_trim, ("impellers", "valve", "speed")),
    "drive": (drive, ("speed",)),
    "drive_speeds": (drive_speeds, ("speed",)),
}
# A wet well cannot hold its inflow through the peak, and has no leaks downstream to find.
NOT_FOR_A_WET_WELL = ("leak_control", "level_rule", "larger_reservoir", "baseline", "baseline_level_rule")
WITH_LESS_CAPACITY = ("impeller_trim", "right_sized_pump")  # for good, where a drive can speed up again
# A network model's schedule is for the pumps as they are.
BY_THE_NETWORK = ("speed", "schedule", "pumps", "impellers", "valve", "lineup")
ON_THE_BILL = {
    "pump_schedule": BY_THE_NETWORK,
    "capacitors": ("reactive",),
    "contract": ("contract",),
    "group_b": ("contract", "supplier"),
    "free_market": ("supplier",),
}

# The order of the results, on which a program may rely. A new measure goes at the end.
LISTED = (
    "motor", "pump_set", "pump_set_and_main", "main_lining", "parallel_main", "drive", "drive_speeds", "impeller_trim",
    "right_sized_pump", "baseline", "baseline_level_rule", "level_rule", "larger_reservoir", "open_valve",
    "leak_control", "capacitors", "contract", "prefer_pump", "overhaul", "main_cleaning", "fewer_pumps",
    "group_b", "free_market", "pump_schedule",
)  # fmt: skip
