"""Where the pumps' curves meet the system curve, and how far the pumps have drifted from their catalogue."""

from dataclasses import dataclass, replace

import numpy as np

from pumpdiag.equations import motors
from pumpdiag.equations.curves import GOOD_FLOW_RANGE, PumpCurve
from pumpdiag.equations.pipes import System
from pumpdiag.equations.pumps import Point, Running, in_parallel, in_series
from pumpdiag.equations.water import Values, hydraulic_kw
from pumpdiag.inputs.schema import Spec
from pumpdiag.inputs.schema.plant import Pump
from pumpdiag.inputs.station import Station
from pumpdiag.language import _
from pumpdiag.model.pipework import static_head
from pumpdiag.model.pump_sets import Sets, motor_efficiency, running
from pumpdiag.notices import Noted, Notices, skipped
from pumpdiag.plain import detail, known

OF_THE_POINT = ("off_best_point", "unstable_duty")  # warnings that hold only if the pumps run where the curves meet


@dataclass(frozen=True)
class PumpPoint:
    """One pump of a kind."""

    name: str | None
    count: int
    speed_pct: float
    flow_l_s: float
    head_m: float
    efficiency_pct: float | None  # on the curve's own basis
    power_kw: float | None  # from the wire
    npshr_m: float | None
    extrapolated: bool


@dataclass(frozen=True)
class DutyPoint:
    flow_l_s: float
    head_m: float | None
    power_kw: float | None
    pumps: tuple[PumpPoint, ...]
    head_of_catalogue_pct: float | None = None  # measured head over the curve's, at the measured flow
    system: System = detail()
    running: list[Running] = detail()


def meet(spec: Spec, pumps: list[Running], system: System) -> Point:
    return (in_series if spec.arrangement == "series" else in_parallel)(pumps, system.head)


def combined_curve(spec: Spec, pumps: list[Running], points: int = 60) -> tuple[Values, Values]:
    """Flows and heads of all the duty pumps together."""
    if spec.arrangement == "series":
        flows = np.linspace(0, min(pump.runout for pump in pumps), points)
        return flows, sum(pump.count * pump.head(flows) for pump in pumps)
    each = [np.linspace(0, pump.runout, 4 * points) for pump in pumps]
    if len(pumps) == 1:
        return pumps[0].count * each[0], pumps[0].head(each[0])
    # From each pump's run-out back to its shut-off, the head never falls: on a humped curve, that is the stable side.
    stable = [np.maximum.accumulate(pump.head(flows)[::-1]) for pump, flows in zip(pumps, each, strict=True)]
    heads = np.linspace(max(own_heads[-1] for own_heads in stable), 0, points)
    total = sum(
        pump.count * np.interp(heads, own_heads, own_flows[::-1], right=0)
        for pump, own_heads, own_flows in zip(pumps, stable, each, strict=True)
    )
    return total, heads


def wire_kw(
    curve: PumpCurve, pump: Pump, flow_m3_s: Values, head_m: Values, speed: Values, spec: Spec, *, drive: bool
) -> Values:
    """Electric power of one pump. Motor and drive losses are added only where the curve does not hold them.

    A wire-to-water curve holds the motor's, and the drive's too if the pump has one now.
    """
    efficiency = curve.efficiency(flow_m3_s, speed, spec.drive.method)
    power = hydraulic_kw(flow_m3_s, head_m, spec.specific_weight_n_m3) / efficiency
    if np.isnan(power).all():
        return power
    rated = pump.rated_power_kw or float(motors.commercial_cv(np.nanmax(power) + 1e-9) * motors.KW_PER_CV)
    load = np.nan_to_num(power / rated)
    if not curve.wire_to_water:
        power = power / (motor_efficiency(pump, rated) * motors.part_load_factor(rated, load))
    is_drive_in_the_curve = curve.wire_to_water and pump.control == "drive"
    if drive == is_drive_in_the_curve:
        return power
    own = pump.drive_efficiency_pct / 100 if pump.drive_efficiency_pct else motors.drive_efficiency(rated, load)
    return power / own if drive else power * own


def _pump_point(spec: Spec, pump: Pump, run: Running, flow_m3_s: float, head_m: float) -> PumpPoint:
    idle = PumpPoint(
        name=pump.name,
        count=run.count,
        speed_pct=100 * run.speed,
        flow_l_s=1000 * flow_m3_s,
        head_m=head_m,
        efficiency_pct=None,
        power_kw=None,
        npshr_m=None,
        extrapolated=False,
    )
    if flow_m3_s <= 0:
        return idle
    return replace(
        idle,
        efficiency_pct=known(100 * run.curve.efficiency(flow_m3_s, run.speed, spec.drive.method)),
        power_kw=known(wire_kw(run.curve, pump, flow_m3_s, head_m, run.speed, spec, drive=pump.control == "drive")),
        npshr_m=known(run.curve.npshr(flow_m3_s, run.speed)),
        extrapolated=bool(run.curve.outside(flow_m3_s, run.speed) or head_m <= 0),
    )


def duty_point(station: Station, system: System) -> Noted[DutyPoint | None]:
    notices, spec, pumps = Notices(), station.spec, running(station)
    if not pumps or static_head(spec) is None:
        return skipped("duty_point", _("a curve for each duty pump, the static head and the main"))
    if not spec.main:
        notices.assume("main", _("The head is the difference of levels alone, as no main is given."))
    point = meet(spec, pumps, system)
    each = []
    for pump, run, flow, head in zip(Sets.of(spec).pumps, pumps, point.flows_m3_s, point.heads_m, strict=True):
        found = _pump_point(spec, pump, run, flow, head)
        notices.add(_doubt(found, run, point, system))
        if found.power_kw and not run.curve.wire_to_water and not pump.motor_efficiency_pct:
            message = _("The motor is as efficient as a new IR3 one, less its wear.")
            notices.assume("pumps.motor_efficiency_pct", message)
        each.append(found)
    power = sum(pump.count * (pump.power_kw or np.nan) for pump in each if pump.flow_l_s)
    result = DutyPoint(
        flow_l_s=1000 * point.flow_m3_s,
        head_m=point.head_m if point.flow_m3_s else None,
        power_kw=known(power) or None,
        pumps=tuple(each),
        system=system,
        running=pumps,
    )
    return Noted(result, notices)


def _doubt(pump: PumpPoint, run: Running, point: Point, system: System) -> Notices:
    notices, name = Notices(), pump.name or _("The pump")
    if not pump.flow_l_s:
        message = _(
            "{name} delivers no flow: at {speed:.0f} % speed its shut-off head is {top:.1f} m, under the {head:.1f} m "
            "that it faces. It cannot reach the delivery. Check the speed, the curve and the levels.",
            name=name,
            speed=pump.speed_pct,
            top=float(run.head(0.0)),
            head=point.head_m if point.flow_m3_s else system.static_m,
        )
        notices.warn("no_flow", message)
        return notices
    if pump.extrapolated:
        message = _(
            "{name} runs at {flow:,.1f} L/s, outside the range of its curve's points. The curve is extrapolated there.",
            name=name,
            flow=pump.flow_l_s,
        )
        notices.warn("curve_extrapolated", message)
    if point.unstable:
        message = _("The duty head is above a pump's shut-off head. On a humped curve it may hunt, or fail to start.")
        notices.warn("unstable_duty", message)
    share = pump.flow_l_s / 1000 / run.speed / run.curve.best_flow()
    if run.curve.rated_efficiency is not None and not GOOD_FLOW_RANGE[0] <= share <= GOOD_FLOW_RANGE[1]:
        message = _("{name} runs at {share:.0%} of its best-efficiency flow.", name=name, share=share)
        notices.warn("off_best_point", message)
    return notices
