"""The words for the codes in results, and any value as a reader should see it."""

import datetime as dt
from collections.abc import Mapping
from math import floor, log10
from typing import Any

from pumpdiag.language import N_, UNKNOWN, _, month, number
from pumpdiag.plain import known
from pumpdiag.views.fields import FIELDS

WORDS = {
    "good": N_("good"),
    "median": N_("average"),
    "insufficient": N_("insufficient"),
    "not_credible": N_("not credible"),
    "acceptable": N_("acceptable"),
    "unsatisfactory": N_("unsatisfactory"),
    "adequate": N_("adequate"),
    "too_slow": N_("too slow"),
    "too_fast": N_("too fast"),
    "check_losses": N_("check the losses"),
    "adopt": N_("adopt"),
    "get_quote": N_("get a quote"),
    "alternative": N_("alternative"),
    "not_worth": N_("not worth it"),
    "uncertain": N_("gain not proven"),
    "unsafe": N_("not safe"),
    "shown": N_("shown"),
    "likely": N_("likely"),
    "possible": N_("possible"),
    "ranked": N_("ranked"),
    "no_data": N_("too little data"),
    "failed": N_("failed"),
    "green": N_("green"),
    "blue": N_("blue"),
    "white": N_("white"),
    "conventional": N_("conventional"),
    "mean": N_("mean price"),
    "lindau": N_("Lindau (2023)"),
    "ecam": N_("ECAM"),
    "proeesa": N_("ProEESA"),
    "energy_offpeak": N_("Off-peak energy"),
    "energy_peak": N_("Peak energy"),
    "energy_intermediate": N_("Intermediate energy"),
    "demand": N_("Demand"),
    "unused_demand": N_("Unused demand"),
    "overrun": N_("Overrun"),
    "demand_peak": N_("Peak demand"),
    "unused_demand_peak": N_("Unused peak demand"),
    "overrun_peak": N_("Peak overrun"),
    "reactive": N_("Excess reactive energy"),
    "reactive_demand": N_("Excess reactive demand"),
    "reactive_demand_peak": N_("Excess reactive demand in the peak"),
    "free_energy": N_("Energy from the free market"),
    "fees": N_("Fees"),
    "flag": N_("Tariff flag"),
    "minimum": N_("Minimum charge"),
    "float_switch": N_("Float switch"),
    "wider_band": N_("Wider level band"),
    "level_rule": N_("Level rule that rides through the peak"),
    "larger_reservoir": N_("Larger reservoir, with the level rule"),
    "best_schedule": N_("Least that any schedule could cost"),
    "throttled": N_("Throttled"),
    "on_off": N_("On and off"),
    "drive": N_("With a drive"),
    "valve": N_("Throttled"),
    "fixed": N_("Fixed speed"),
    "trimmed": N_("Trimmed impeller"),
    "right_sized": N_("Right-sized pump"),
    "offer": N_("Catalogue pump"),
    "current": N_("As modelled"),
    "optimal": N_("Best schedule"),
    "best_on_off": N_("Best schedule at full speed"),
    "keep": N_("Keep the main"),
    "replace": N_("New main"),
    "lining": N_("Clean and line"),
    "parallel": N_("Parallel main"),
    "flow_meter": N_("flow meter"),
    "power_meter": N_("power meter"),
    "pressure_gauge": N_("pressure gauge"),
    "flow": N_("flow"),
    "head": N_("head"),
    "energy": N_("energy"),
}
MEASURES = {
    "motor": N_("New motor (AEE-01)"),
    "pump_set": N_("New pump set (AEE-02)"),
    "pump_set_and_main": N_("New pump set and main (AEE-03)"),
    "drive": N_("Variable-speed drive (AEE-04)"),
    "drive_speeds": N_("Better speeds for the drive"),
    "prefer_pump": N_("Running the better pump"),
    "fewer_pumps": N_("Running one pump less"),
    "overhaul": N_("Pump overhaul"),
    "main_cleaning": N_("Cleaning the main"),
    "impeller_trim": N_("Trimmed impeller"),
    "right_sized_pump": N_("Right-sized pump"),
    "main_lining": N_("Lined main and matched pumps"),
    "parallel_main": N_("Parallel main and matched pumps"),
    "baseline": N_("Pumps of the optimised baseline"),
    "baseline_level_rule": N_("Pumps of the optimised baseline, with the level rule"),
    "level_rule": N_("Level rule that rides through the peak"),
    "larger_reservoir": N_("Larger reservoir, with the level rule"),
    "leak_control": N_("Leak control"),
    "open_valve": N_("Opening the throttled valve"),
    "contract": N_("Better electricity contract"),
    "capacitors": N_("Capacitor bank"),
    "pump_schedule": N_("A timetable for the pumps"),
    "group_b": N_("Group B's prices"),
    "free_market": N_("Buying energy in the free market"),
}
CAUSES = {
    "worn_pump": N_("Worn pump"),
    "fouled_main": N_("Fouled main"),
    "flow_meter": N_("Flow meter out of calibration"),
    "throttled": N_("Throttled valve"),
    "excess_pressure": N_("Excess pressure"),
    "off_best_point": N_("Pump far from its best point"),
    "unequal_pumps": N_("Unequal pumps"),
    "narrow_main": N_("Narrow main"),
    "peak_pumping": N_("Pumping in peak hours"),
    "oversized_contract": N_("Oversized contract"),
    "low_power_factor": N_("Low power factor"),
}
PARTS = {
    "drive": N_("Lost in the drive"),
    "motor": N_("Lost in the motor"),
    "pump": N_("Lost in the pump"),
    "pump_set": N_("Lost in the pump set"),
    "valve": N_("Burnt in the valve"),
    "pipes": N_("Lost in the pipes"),
    "lift": N_("Useful lift"),
    "water": N_("Given to the water"),
}
STUDIES = {
    "assessment": N_("Efficiency"),
    "efficiency": N_("Efficiency"),
    "yearly_savings": N_("Savings a year"),
    "billing": N_("Bill and contract"),
    "logs": N_("Load curve and wear"),
    "duty_point": N_("Duty point"),
    "fit": N_("Model of the station"),
    "motor": N_("Motor"),
    "balance": N_("Energy balance"),
    "demand": N_("Demand curve"),
    "reservoir": N_("Use of the reservoir"),
    "baseline": N_("Optimised baseline"),
    "field": N_("Drive against throttling"),
    "speed_control": N_("Whether a drive pays"),
    "network": N_("Network"),
    "drive": N_("Best speeds"),
    "renewal": N_("Main renewal"),
    "main": N_("New main"),
    "well": N_("Well"),
    "verification": N_("Proof of a saving"),
}
_INPUTS = {
    "tariff.peak": N_("peak hours"),
    "tariff.modality": N_("tariff modality"),
    "tariff.contracted": N_("contracted demand"),
    "tariff": N_("energy prices"),
    "demand.pattern": N_("demand curve"),
    "duty.hours": N_("hours of pumping"),
    "lift": N_("static head"),
    "pumps.standby": N_("one standby set"),
    "pumps.curve": N_("pump curve"),
    "pumps": N_("pumps"),
    "main": N_("the main"),
    "suction": N_("suction pipes"),
    "reservoir": N_("the tank"),
    "wet_well": N_("wet well"),
    "logs": N_("logs"),
    "monthly": N_("monthly records"),
    "economics.investment": N_("investment"),
}
_CODED = {
    "id": MEASURES,
    "measures": MEASURES,
    "first_step": MEASURES | {"field_test": N_("A field test")},
    "part": PARTS,
    "code": CAUSES,
    "causes": CAUSES,
    "study": STUDIES,
} | dict.fromkeys(
    (
        "advice",
        "status",
        "method",
        "modality",
        "control",
        "rule",
        "scenario",
        "option",
        "cen_class",
        "confidence",
        "estimated",
    ),
    WORDS,
)


def word(code: str | None) -> str:
    return _(WORDS[code]) if code else ""


def measure_name(code: str) -> str:
    return _(MEASURES[code])


def input_name(key: str) -> str:
    return next((_(name) for prefix, name in _INPUTS.items() if key.startswith(prefix)), key)


def title(key: str, currency: str = "") -> str:
    name, unit, _spec = FIELDS[key]
    return f"{_(name)} ({_(unit, money=currency)})" if unit else _(name)


def is_words(key: str) -> bool:
    return not FIELDS[key][2]


def _text_shown(key: str, text: str) -> str:
    if key == "month":
        return month(dt.date.fromisoformat(f"{text}-01"))
    return _(_CODED[key].get(text, text)) if key in _CODED else text


def shown(key: str, value: Any) -> Any:
    spec = FIELDS[key][2]
    if value is None or (isinstance(value, float) and value != value):
        return UNKNOWN
    if isinstance(value, dict):
        return "; ".join(f"{title(name)}: {shown(name, each)}" for name, each in value.items()) or UNKNOWN
    if isinstance(value, tuple | list):
        return " + ".join(shown(key, each) for each in value) or UNKNOWN
    if isinstance(value, str):
        return _text_shown(key, value)
    if spec == "stars":
        return "★" * value + "☆" * (3 - value)
    if not spec:
        return (_("yes") if value else _("no")) if isinstance(value, bool) else value
    return number(value, spec)


def rounded(value: float | None) -> float | None:
    """To three figures: prose should not claim more than the instruments give."""
    return round(value, 2 - floor(log10(abs(value)))) if value else value


def in_a_sentence(text: str) -> str:
    return text[0].lower() + text[1:]


def saving_cell(saving: Mapping[str, Any], what: str) -> str:
    """The yearly saving of `kwh` or of `money`. Its range is given once: with the money, or else with the energy."""
    middle, low, high = (known(saving[f"saving_{what}_year{end}"]) for end in ("", "_low", "_high"))
    is_ranged = middle and (what == "money" or not known(saving["saving_money_year"]))
    return f"{number(rounded(middle) or None)}\n{interval(low, high) if is_ranged else ''}".strip()


def investment_cell(investment: float | None, *, is_assumed: bool) -> str:
    if known(investment) is None:
        return UNKNOWN
    return number(rounded(investment)) + ("\n" + _("(assumed)") if is_assumed else "")


def what_it_needs(study: str, needs: str) -> str:
    return _("{study}: needs {needs}.", study=shown("study", study), needs=needs)


def interval(low: float | None, high: float | None) -> str:
    """On one line, or nothing where there is no range to speak of."""
    if low is None or high is None or not high - low >= 1:
        return ""
    return _("{low} to {high}", low=number(rounded(low)), high=number(rounded(high))).replace(" ", "\N{NO-BREAK SPACE}")
