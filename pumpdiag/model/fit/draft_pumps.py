"""Each pump before the fit: on its catalogue's curve, or else on a typical one through its measured point."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from pumpdiag.equations import indicators, motors
from pumpdiag.equations.curves import LEAST_EFFICIENCY, PumpCurve, relative_efficiency, relative_head
from pumpdiag.equations.statistics import weighted_mean
from pumpdiag.equations.water import hydraulic_kw, hydraulic_kwh, ratio
from pumpdiag.inputs.schema import Spec
from pumpdiag.inputs.schema.plant import Pump
from pumpdiag.model.fit.machines import Machine
from pumpdiag.model.fit.observations import Observation, mean_of
from pumpdiag.model.pump import PREFERRED_REGION, CurveTable, Driver, PumpModel, Wear
from pumpdiag.model.pump_sets import USUAL_EFFICIENCY, Sets, motor_efficiency
from pumpdiag.plain import first_positive, nan

_MOST_PUMP_EFFICIENCY = 0.95
_PEAK_OVER_BEST = 1.25  # an assumed pump on a direct feed is no smaller than this implies: this project's judgement


def _driver(given: Pump, shaft_kw: float) -> Driver:
    rated = given.rated_power_kw or float(motors.commercial_cv(shaft_kw) * motors.KW_PER_CV)
    return Driver(
        rated_kw=rated,
        efficiency=motor_efficiency(given, rated),
        has_drive=given.control == "drive",
        drive_efficiency=given.drive_efficiency_pct / 100 if given.drive_efficiency_pct else None,
    )


@dataclass(frozen=True)
class _Anchor:
    """One pump's point at rated speed, through which a typical curve is laid."""

    flow_m3_s: float
    head_m: float
    wire_efficiency: float  # NaN where no power was measured


def _mean_by_time(values: Sequence[float], points: Sequence[Observation]) -> float:
    """Each point has an hour added to its logged time, so that a reading counts too."""
    return weighted_mean(values, [point.hours + 1 for point in points])


def _anchor(
    spec: Spec, at: int, points: Sequence[Observation], usual: tuple[float, float], peak_m3_s: float
) -> _Anchor:
    """`peak_m3_s` is a direct feed's highest demand. A drive of unknown speed is taken to run in full then."""
    own = [point for point in points if point.counts[at]] or list(points)
    in_series = spec.arrangement == "series"
    count = first_positive(_mean_by_time([sum(point.counts) for point in own], own), Sets.of(spec).count)
    flow, head = first_positive(mean_of(own, "flow_m3_s"), usual[0]), first_positive(mean_of(own, "head_m"), usual[1])
    kwh_m3 = first_positive(mean_of(own, "specific_energy"), mean_of(own, "power_kw") / flow / 3600)
    speed = _mean_by_time([point.speeds[at] for point in own], own)
    efficiency = hydraulic_kwh(1, head, spec.specific_weight_n_m3) / kwh_m3
    if np.isnan(speed):
        speed, flow = 1.0, max(flow, peak_m3_s)
        head = float(np.nanmax([head, *(point.head_m for point in own)]))
    flow, head = (flow, head / count) if in_series else (flow / count, head)
    return _Anchor(flow_m3_s=flow / speed, head_m=head / speed**2, wire_efficiency=efficiency)


def _at_the_best_point(anchor: _Anchor, peak_m3_s: float) -> _Anchor:
    """A reading in a quiet hour lies to the left on the curve of a pump that also serves the busiest."""
    share = min(ratio(_PEAK_OVER_BEST * anchor.flow_m3_s, peak_m3_s), 1) if peak_m3_s else 1
    if share == 1:
        return anchor
    return _Anchor(
        flow_m3_s=anchor.flow_m3_s / share,
        head_m=anchor.head_m / relative_head(share),
        wire_efficiency=anchor.wire_efficiency / relative_efficiency(share),
    )


def _assumed_pump_efficiency(given: Pump, anchor: _Anchor, driver: Driver) -> float:
    """As measured; or the nameplate's; or the least of a median set of its kind and size (Lindau 2023, table 3.5)."""
    after_the_motor = driver.rated_kw / driver.wire_kw(driver.rated_kw, 1.0)
    median = indicators.band_edge("median", driver.rated_kw, given.motor == "submersible") / 100
    found = first_positive(
        anchor.wire_efficiency / after_the_motor, nan(given.pump_efficiency_pct) / 100, median / after_the_motor
    )
    return float(np.clip(found, 2 * LEAST_EFFICIENCY, _MOST_PUMP_EFFICIENCY))


def _pump(spec: Spec, machine: Machine, anchor: _Anchor, speed: float) -> PumpModel:
    given, curve, weight = machine.given, machine.curve, spec.specific_weight_n_m3
    water_kw = hydraulic_kw(anchor.flow_m3_s, anchor.head_m, weight)
    driver = _driver(given, water_kw / USUAL_EFFICIENCY)
    if curve and curve.rated_efficiency:
        table = CurveTable.of(curve, weight)
        highest_flow = PREFERRED_REGION[1] * table.best_flow_m3_s
        driver = _driver(given, float(np.interp(highest_flow, table.flows_m3_s, table.shaft_kw)))
        if curve.wire_to_water:
            table = replace(table, shaft_kw=driver.shaft_kw(table.shaft_kw))
    else:
        efficiency = _assumed_pump_efficiency(given, anchor, driver)
        in_series = Sets.of(spec).count if spec.arrangement == "series" else 1
        shutoff = nan(spec.duty.shutoff_head_m if spec.duty else None) / speed**2 / in_series
        typical = PumpCurve.typical(
            anchor.flow_m3_s, anchor.head_m, efficiency, shutoff if shutoff > anchor.head_m else None
        )
        if curve:  # it has heads alone
            flows = (typical.flows[0], max(typical.flows[1], curve.flows[-1]))
            typical = replace(typical, rated_head=curve.rated_head, flows=flows)
        table = CurveTable.of(typical, weight)
    return PumpModel(
        name=machine.name,
        table=table,
        driver=driver,
        weight_n_m3=weight,
        speed=speed,
        wear=Wear(head_loss=given.head_wear_pct / 100 if curve else 0.0),
        speed_method=spec.drive.method,
    )


def draft_pump(
    spec: Spec,
    machines: Sequence[Machine],
    at: int,
    points: Sequence[Observation],
    usual: tuple[float, float],
    peak_m3_s: float,
) -> PumpModel:
    """`usual` is the station's usual flow and head."""
    own = [point for point in points if point.counts[at]]
    measured = _mean_by_time([point.speeds[at] for point in own], own)
    speed = first_positive(measured, machines[at].stated_speed, 1.0)
    anchor = _anchor(spec, at, points, usual, peak_m3_s)
    if machines[at].curve is None and machines[at].given.control != "drive":
        in_parallel = 1 if spec.arrangement == "series" else Sets.of(spec).count
        anchor = _at_the_best_point(anchor, peak_m3_s / speed / in_parallel)
    return _pump(spec, machines[at], anchor, speed)
