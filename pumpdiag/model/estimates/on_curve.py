"""Flow read off the pump's curve, from its head or its power. It takes the pump to be as the file describes it."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from pumpdiag.equations.pumps import Running
from pumpdiag.equations.statistics import weighted_mean
from pumpdiag.equations.water import Array
from pumpdiag.inputs.schema import Spec
from pumpdiag.inputs.schema.plant import Pump
from pumpdiag.language import _
from pumpdiag.model.duty_point import combined_curve, wire_kw
from pumpdiag.model.pump_sets import states_a_speed
from pumpdiag.notices import Estimate, Noted, Notices, warned

# These errors and limits are this project's judgement. Field errors of 10 to 20 % are reported.
READING_ERROR_PCT = 5  # of an instrument, with the maker's tolerance
_LEAST_ERROR_PCT, _MOST_ERROR_PCT = 12, 30
_PAST_THE_DATA = 1.1  # of the curve's last flow
_MOST_OFF_THE_CURVE = 0.2  # of the readings
_POINTS, _SPEED_STEP = 200, 0.005
_EXPONENTS = {"head": 2, "power": 3}  # of the speed, by the laws of similarity


@dataclass(frozen=True)
class OnCurve:
    """Readings of these pumps, while they all ran."""

    pumps: Sequence[tuple[Pump, Running]]
    speeds: Array  # over the rated one; NaN where the pumps run as their entries say
    head_m: Array
    power_kw: Array
    power_error_pct: float = READING_ERROR_PCT


def _tabulated(spec: Spec, readings: OnCurve, signal: str, speed: float) -> tuple[Array, Array]:
    """Flows, and the head or the power at each. Only pumps of one kind have a power here."""
    pump, run = readings.pumps[0]
    if len(readings.pumps) > 1:
        flows, heads = combined_curve(spec, [each for _pump, each in readings.pumps], _POINTS)
        return flows, heads if signal == "head" else np.nan * heads
    own = np.linspace(0, min(_PAST_THE_DATA * run.curve.flows[-1], run.curve.runout()), _POINTS + 1)[1:] * speed
    heads, in_series = run.curve.head(own, speed), run.count if spec.arrangement == "series" else 1
    if signal == "head":
        return own * run.count / in_series, heads * in_series
    power = wire_kw(run.curve, pump, own, heads, speed, spec, drive=pump.control == "drive")
    return own * run.count / in_series, power * run.count


def _read_off(flows: Array, values: Array, readings: Array, error: float) -> tuple[Array, Array]:
    """The flow at each reading, and half the range of flows that its error allows. Both are NaN off the curve."""
    is_known = np.isfinite(values) & (values > 0)
    if is_known.sum() < 2:
        return np.nan * readings, np.nan * readings
    order = np.argsort(values[is_known])
    flows, values = flows[is_known][order], values[is_known][order]
    alike = np.where(np.abs(values / values[:, None] - 1) <= error, flows, np.nan)
    spreads = (np.nanmax(alike, axis=1) - np.nanmin(alike, axis=1)) / 2
    is_near = (readings >= (1 - error) * values[0]) & (readings <= (1 + error) * values[-1])
    readings = np.where(is_near, readings, np.nan)
    return np.interp(readings, values, flows), np.interp(readings, values, spreads)


def _by_signal(spec: Spec, readings: OnCurve, signal: str) -> tuple[Array, float]:
    """The flows, and their error in %. That is NaN where too many readings lie off the curve."""
    values = readings.head_m if signal == "head" else readings.power_kw
    error = (READING_ERROR_PCT if signal == "head" else readings.power_error_pct) / 100
    speeds = np.nan_to_num(readings.speeds, nan=readings.pumps[0][1].speed)
    steps = np.maximum((speeds / _SPEED_STEP).round(), 1) * _SPEED_STEP
    flows, spreads = np.full((2, len(values)), np.nan)
    for step in np.unique(steps):
        rows = steps == step
        share = speeds[rows] / step
        table = _tabulated(spec, readings, signal, step)
        found, spreads[rows] = _read_off(*table, values[rows] / share ** _EXPONENTS[signal], error)
        flows[rows] = found * share
    if np.isnan(flows).mean() > _MOST_OFF_THE_CURVE:
        return flows, np.nan
    is_read = ~np.isnan(flows)
    return flows, 100 * weighted_mean(spreads[is_read] / flows[is_read], flows[is_read])


def no_flow(reason: str) -> Noted[None]:
    return warned(None, "flow_not_estimated", _("The flow is not read off the pump's curve: {reason}.", reason=reason))


def flow_on_curve(spec: Spec, readings: OnCurve) -> Noted[tuple[Array, Estimate] | None]:
    """By the head or by the power, whichever tells it better."""
    pump, run = readings.pumps[0]
    can_use_power = len(readings.pumps) == 1 and run.curve.rated_efficiency is not None
    signals = []
    if (readings.head_m > 0).any():
        signals.append("head")
    if can_use_power and (readings.power_kw > 0).any():
        signals.append("power")
    if not signals:
        return Noted(None)
    if pump.control == "drive" and not states_a_speed(pump) and np.isnan(readings.speeds).all():
        return no_flow(_("the drive's speed is not known. Give it, or log it"))
    found = {signal: _by_signal(spec, readings, signal) for signal in signals}
    on_the_curve = [signal for signal in signals if not np.isnan(found[signal][1])]
    if not on_the_curve:
        return no_flow(_("the readings lie off it. Check its units, the speed, and how many pumps ran"))
    signal = min(on_the_curve, key=lambda each: found[each][1])
    flows, error_pct = found[signal]
    if error_pct > _MOST_ERROR_PCT:
        return no_flow(_("it is too flat there to tell. Measure the flow"))
    notices, error_pct = Notices(), max(round(error_pct), _LEAST_ERROR_PCT)
    message = _(
        "The flow is estimated from the {signal} on the pump's curve, within {error:g} %. A worn pump gives less, "
        "so this flow cannot show wear.",
        signal=_("head") if signal == "head" else _("power"),
        error=error_pct,
    )
    notices.assume("duty.flow_m3_s", message)
    return Noted((flows, Estimate("flow", f"{signal}_on_curve", error_pct)), notices)
