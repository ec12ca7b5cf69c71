"""A measure as an engineer would order it: what to do, and to what settings."""

from collections.abc import Mapping

from pumpdiag.advice.measures.offer import Setting
from pumpdiag.language import N_, _, number
from pumpdiag.views.labels import shown, title

ACTIONS = {
    "motor": N_("Replace the motors."),
    "pump_set": N_("Replace the pumps and their motors."),
    "pump_set_and_main": N_("Lay a wider main, and fit new pumps to suit it."),
    "drive": N_("Fit a variable-speed drive."),
    "drive_speeds": N_("Reset the drive."),
    "prefer_pump": N_("Let the better pump do the work."),
    "fewer_pumps": N_("Run one pump less."),
    "overhaul": N_("Overhaul the worn pump."),
    "main_cleaning": N_("Clean the main."),
    "impeller_trim": N_("Trim the impeller."),
    "right_sized_pump": N_("Fit pumps of the right size."),
    "main_lining": N_("Clean and line the main, and fit new pumps to suit it."),
    "parallel_main": N_("Lay a second main beside the first, and fit new pumps to suit them."),
    "baseline": N_("Fit new pumps, sized for the tank and the demand."),
    "baseline_level_rule": N_("Fit new pumps, sized to fill the tank before the peak hours and rest through them."),
    "level_rule": N_("Fill the tank before the peak hours, and rest the pumps through them."),
    "larger_reservoir": N_("Enlarge the tank, and rest the pumps through the peak hours."),
    "leak_control": N_("Find and mend the leaks."),
    "open_valve": N_("Open the throttled valve."),
    "contract": N_("Ask the distributor for a new contract."),
    "capacitors": N_("Fit a capacitor bank."),
    "pump_schedule": N_("Put the pumps on a timer."),
    "group_b": N_("Ask the distributor for Group B's prices."),
    "free_market": N_("Buy the energy in the free market."),
}
_SAID_IN_THE_NOTE = ("notice_days",)
# Each sentence uses up the settings that it names. The first that fits is taken, so the fuller ones come first.
_SENTENCES = (
    (("diameter_mm",), N_("The pipe's diameter is {diameter_mm} mm.")),
    (
        ("pumps", "flow_l_s", "head_m", "efficiency_pct"),
        N_("The duty is {flow_l_s} L/s at {head_m} m, at {efficiency_pct} % wire to water. Pumps on duty: {pumps}."),
    ),
    (("motor_cv", "efficiency_pct"), N_("Order {motor_cv} cv, at least {efficiency_pct} % efficient.")),
    (("pump",), N_("That is {pump}.")),
    (
        ("pumps_running", "assist_below_m3", "assist_until_m3"),
        N_(
            "Run {pumps_running} at a time. Set one more to start by itself if the tank falls to {assist_below_m3} m³, "
            "and to stop at {assist_until_m3} m³."
        ),
    ),
    (("pumps_running",), N_("Run at most {pumps_running} at a time.")),
    (("impeller_pct",), N_("Cut it to {impeller_pct} % of its diameter.")),
    (("least_speed_pct", "speed_pct"), N_("Run at {least_speed_pct} to {speed_pct} % of full speed, by the hour.")),
    (("speed_pct",), N_("Run at {speed_pct} % of full speed.")),
    (
        ("least_flow_l_s", "least_head_m", "flow_l_s", "head_m"),
        N_("Hold {least_head_m} m at {least_flow_l_s} L/s, rising to {head_m} m at {flow_l_s} L/s."),
    ),
    (("least_speed_pct",), N_("The speed will fall to about {least_speed_pct} %.")),
    (("flow_l_s", "head_m"), N_("The pumps should then give {flow_l_s} L/s at {head_m} m.")),
    (("most_flow_l_s",), N_("Do not let the flow pass {most_flow_l_s} L/s.")),
    (("interval_months",), N_("Do it again every {interval_months} months.")),
    (("useful_volume_m3",), N_("The tank should hold {useful_volume_m3} m³.")),
    (("storage_m3",), N_("The peak hours draw {storage_m3} m³.")),
    (("start_below_m3",), N_("In them, start a pump only to keep a reserve of {start_below_m3} m³.")),
    (("hours_on",), N_("The hours are {hours_on}.")),
    (("leak_reduction_pct",), N_("Aim to cut the demand by {leak_reduction_pct} %.")),
    (("kvar",), N_("Its size is {kvar} kvar.")),
    (
        ("modality", "contracted_kw", "contracted_peak_kw"),
        N_("Contract {contracted_kw} kW off-peak and {contracted_peak_kw} kW in the peak, on the {modality} tariff."),
    ),
    (("modality", "contracted_kw"), N_("Contract {contracted_kw} kW, on the {modality} tariff.")),
    (("modality",), N_("Take the {modality} tariff.")),
    (("break_even_per_mwh",), N_("It pays while energy costs less than {break_even_per_mwh} a MWh.")),
)


def action(id: str) -> str:
    return _(ACTIONS[id])


def settings_text(settings: Mapping[str, Setting]) -> str:
    """
    >>> settings_text({"impeller_pct": 88, "flow_l_s": 40.0, "head_m": 31.5})
    'Cut it to 88 % of its diameter. The pumps should then give 40 L/s at 31.5 m.'
    """
    unsaid = {key: value for key, value in settings.items() if key not in _SAID_IN_THE_NOTE}
    left = {key: shown(key, value) if isinstance(value, str) else number(value, ",g") for key, value in unsaid.items()}
    sentences = []
    for keys, sentence in _SENTENCES:
        if all(key in left for key in keys):
            sentences.append(_(sentence, **{key: left.pop(key) for key in keys}))
    return " ".join([*sentences, *(f"{title(key)}: {value}." for key, value in left.items())])
