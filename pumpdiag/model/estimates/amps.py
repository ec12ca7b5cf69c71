"""Power from a motor's current, with no wattmeter."""

import numpy as np

from pumpdiag.equations import motors
from pumpdiag.equations.statistics import weighted_mean
from pumpdiag.equations.water import Array, Values
from pumpdiag.inputs.schema.plant import Pump
from pumpdiag.language import _
from pumpdiag.model.pump_sets import motor_efficiency
from pumpdiag.notices import Estimate, Noted, Notices, warned

# These errors and limits are this project's judgement.
_ERROR_PCT, _LIGHT_LOAD_ERROR_PCT = 10, 20
_STATED_FACTOR_ERROR_PCT, _STATED_FACTOR_ON_A_DRIVE_ERROR_PCT = 8, 15
_LIGHT_LOAD = 0.45  # under it, the current hardly changes with the load
_LOADS = (0.2, 1.4)  # outside them, the current is not this motor's
_VOLTAGES = (0.85, 1.15)  # of the rated one


def why_not_from_amps(pump: Pump, *, has_drive: bool) -> str:
    """Empty if the nameplate's method holds."""
    if has_drive:
        return _("behind a drive, the current does not follow the motor's load. Read the kW on the drive's panel")
    if pump.capacitors:
        return _("capacitors supply part of the motor's current. Measure between them and the motor, or measure kW")
    if not (pump.rated_current_a and pump.rated_power_kw):
        return _("that takes a voltage and a power factor, or rated_current_a and the rated power in [[pumps]]")
    return ""


def no_power(reason: str) -> Noted[None]:
    return warned(
        None, "power_not_estimated", _("The power is not worked out from the current: {reason}.", reason=reason)
    )


def by_the_nameplate(pump: Pump, current_a: Array, voltage_v: Values) -> Noted[tuple[Array, Estimate] | None]:
    """The kW of one running motor for each current. A voltage that is not known is taken as the rated one."""
    assert pump.rated_power_kw and pump.rated_current_a
    volts = np.nan_to_num(voltage_v / (pump.rated_voltage_v or np.nan) + 0 * current_a, nan=1)
    if not _VOLTAGES[0] < np.median(volts) < _VOLTAGES[1]:
        return no_power(_("the voltage is far from the rated one. Give the nameplate's figures for this voltage"))
    speed_rpm = pump.rated_speed_rpm or motors.FOUR_POLE_RPM
    loads = motors.load_from_amps(current_a / pump.rated_current_a, pump.rated_power_kw, volts, speed_rpm)
    usual = weighted_mean(loads, current_a)
    if not _LOADS[0] <= usual <= _LOADS[1]:
        reason = _(
            "it would be a load of {load:.0%}. Check rated_current_a, that the current is that of all the duty motors, "
            "and that no drive or capacitors lie between the ammeter and the motor",
            load=usual,
        )
        return no_power(reason)
    steps = np.linspace(0, 2, 81)
    at_load = np.interp(loads, steps, motors.part_load_factor(pump.rated_power_kw, steps))
    kw = loads * pump.rated_power_kw / (at_load * motor_efficiency(pump, pump.rated_power_kw))
    notices, error_pct = Notices(), _ERROR_PCT if usual >= _LIGHT_LOAD else _LIGHT_LOAD_ERROR_PCT
    message = _(
        "The power is estimated from the current and the motor's nameplate, within {error:g} %. "
        "It holds only if no capacitors lie between the ammeter and the motor.",
        error=error_pct,
    )
    notices.assume("duty.power_kw", message)
    return Noted((kw, Estimate("energy", "nameplate", error_pct)), notices)


def by_a_stated_factor(
    current_a: Array, voltage_v: Values, power_factor: Values, *, has_drive: bool
) -> Noted[tuple[Array, Estimate]]:
    notices, error_pct = Notices(), _STATED_FACTOR_ON_A_DRIVE_ERROR_PCT if has_drive else _STATED_FACTOR_ERROR_PCT
    message = _(
        "The power is estimated from the current, at a steady voltage or power factor, within {error:g} %.",
        error=error_pct,
    )
    notices.assume("logs.power", message)
    kw = motors.electric_kw(voltage_v, current_a, power_factor)
    return Noted((kw, Estimate("energy", "power_factor", error_pct)), notices)
