"""The station's pump sets: those on duty, their curves, and what a new set would reach."""

from dataclasses import dataclass

import numpy as np

from pumpdiag.equations import indicators, motors
from pumpdiag.equations.attainable import attainable_set_efficiency
from pumpdiag.equations.curves import PumpCurve
from pumpdiag.equations.pumps import Running
from pumpdiag.equations.water import Values
from pumpdiag.inputs.schema import Spec
from pumpdiag.inputs.schema.plant import Pump
from pumpdiag.inputs.station import Station
from pumpdiag.language import _
from pumpdiag.notices import Noted, assumed

USUAL_EFFICIENCY = 0.7  # wire to water, only to guess a size, a flow or a head: this project's judgement
NEW_SET_DEVIATION = 0.012  # of its efficiency, about what was ordered: this project's judgement
_MOST_OVER_ATTAINABLE = 15  # points of efficiency: this project's judgement


@dataclass(frozen=True)
class Sets:
    """The pump sets on duty."""

    pumps: tuple[Pump, ...]
    installed: int  # standby included

    @classmethod
    def of(cls, spec: Spec) -> "Sets":
        pumps = spec.pumps or [Pump()]
        return cls(
            pumps=tuple(pump for pump in pumps if pump.duty),
            installed=sum(pump.duty + pump.standby for pump in pumps),
        )

    @property
    def count(self) -> int:
        return sum(pump.duty for pump in self.pumps)

    @property
    def lead(self) -> Pump:
        """The largest, which stands for the station where one set is wanted."""
        return max(self.pumps, key=lambda pump: pump.rated_power_kw or 0)

    @property
    def rated_speed_rpm(self) -> float:
        return self.lead.rated_speed_rpm or motors.FOUR_POLE_RPM

    @property
    def submersible(self) -> bool:
        return self.lead.motor == "submersible"

    @property
    def rated_kw(self) -> float | None:
        powers = [pump.duty * (pump.rated_power_kw or 0) for pump in self.pumps]
        return sum(powers) if all(powers) else None

    def mean(self, key: str) -> float | None:
        """An efficiency of the nameplates as a fraction, weighted by size, where every set has it."""
        values = [getattr(pump, key) for pump in self.pumps]
        weights = [
            pump.duty * (pump.rated_power_kw if self.rated_kw and pump.rated_power_kw else 1) for pump in self.pumps
        ]
        return None if None in values else sum(v * w for v, w in zip(values, weights, strict=True)) / sum(weights) / 100


def states_a_speed(pump: Pump) -> bool:
    return bool(pump.speed_rpm or pump.speed_pct or pump.frequency_hz)


def motor_efficiency(pump: Pump, rated_kw: float) -> float:
    """At full load, today: the nameplate's or else that of a new IR3 motor, less its age and its rewinds."""
    if pump.motor_efficiency_pct:
        when_new = pump.motor_efficiency_pct / 100
    else:
        when_new = float(motors.ir3_efficiency(rated_kw, pump.rated_speed_rpm or motors.FOUR_POLE_RPM))
    return motors.aged_efficiency(when_new, pump.motor_age_years, pump.rewinds)


def as_running(pump: Pump, curve: PumpCurve) -> Running:
    """On its own curve, trimmed and worn as its entry says."""
    return Running(curve.trimmed(pump.impeller_pct / 100).worn(1 - pump.head_wear_pct / 100), pump.speed, pump.duty)


def running(station: Station) -> list[Running]:
    """The duty pumps; none unless every one has a curve."""
    pairs = [(pump, curve) for pump, curve in zip(station.spec.pumps, station.curves, strict=False) if pump.duty]
    found = [as_running(pump, curve) for pump, curve in pairs if curve]
    return found if len(found) == len(pairs) else []


def style_of(spec: Spec) -> str | None:
    return Sets.of(spec).lead.style or ("sewage" if spec.water == "sewage" else None)


def is_a_borehole_set(spec: Spec) -> bool:
    """Whether the published bands for submersible sets apply. They are not of sewage pumps."""
    return Sets.of(spec).submersible and style_of(spec) != "sewage"


def attainable_efficiency(spec: Spec, flow_m3_s: Values, head_m: Values) -> Values:
    """Wire to water, of one new set of the station's style."""
    return attainable_set_efficiency(flow_m3_s, head_m, spec.specific_weight_n_m3, style_of(spec))


def is_unattainable(efficiency_pct: Values, flow_m3_s: Values, head_m: Values, spec: Spec) -> Values:
    """For one pump's duty."""
    return efficiency_pct > 100 * attainable_efficiency(spec, flow_m3_s, head_m) + _MOST_OVER_ATTAINABLE


def given_target_pct(spec: Spec) -> float | None:
    if spec.targets.cen:
        return 100 * float(indicators.cen_to_efficiency(spec.targets.cen, spec.specific_weight_n_m3))
    return spec.targets.efficiency_pct


def target_efficiency(spec: Spec, size_kw: float) -> Noted[float]:
    """Wire to water, of a new set."""
    given = given_target_pct(spec)
    if given is not None:
        return Noted(given / 100)
    target = float(indicators.target_efficiency_pct(size_kw, is_a_borehole_set(spec)))
    message = _("A new pump set reaches {target:.1f} %, as Lindau (2023) gives for its kind and size.", target=target)
    return assumed(target / 100, "targets.efficiency_pct", message)


def duty_of_one(spec: Spec, flow_m3_s: Values, head_m: Values, count: float) -> tuple[Values, Values]:
    """One pump's part of the flow and the head of `count` pumps."""
    return (flow_m3_s, head_m / count) if spec.arrangement == "series" else (flow_m3_s / count, head_m)


def new_set_efficiency(spec: Spec, size_kw: float, flow_m3_s: Values, head_m: Values) -> Values:
    """The file's target; or else Lindau's (2023), but no more than one pump's duty can attain."""
    target = target_efficiency(spec, size_kw).value
    if given_target_pct(spec) is not None:
        return target
    return np.fmin(target, attainable_efficiency(spec, flow_m3_s, head_m))
