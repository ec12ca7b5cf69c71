"""How far a model lies from the records, in standard deviations of their errors."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace

import numpy as np

from pumpdiag.equations.water import Array, Values, ratio
from pumpdiag.model.fit.draft import Draft
from pumpdiag.model.fit.faults import Leeway, Unknowns, meter_factor, with_faults
from pumpdiag.model.instruments import ReadingErrors, deviation_of
from pumpdiag.model.pump_group import GroupDuty, PumpGroup
from pumpdiag.model.station_model import StationModel

# What separates one point from another on the same instruments: scatter, and the error in a curve's shape.
# These standard deviations are this project's judgement.
_POINT_FLOW, _POINT_HEAD, _POINT_POWER, _POINT_SHARE = 0.01, 0.01, 0.015, 0.03
_ASSUMED_SHAPE = 3  # times those, where a pump's curve or the system's is only a typical one
_ONE_POINT = 0.1  # flows this near each other are one point, through which any shape can pass
_UNMEASURED_FLOW = 0.5
_TOP_SPEED, _TOP_SPEED_DEVIATION = 1.0, 0.01
_AS_METERED = 0.1  # of these deviations, when the model is made to pass through the records


@dataclass(frozen=True)
class LevelCheck:
    """The flow meter against a tank's level."""

    log_factor: float  # of what the meter reads over the true flow
    deviation: float


@dataclass(frozen=True)
class Predicted:
    """A model at the points of the records. Heads and powers are true ones, with the instruments' errors taken out."""

    duty: GroupDuty
    powers_kw: list[Array]  # by machine
    system_head_m: Array  # what the pipes, the valve or the drives' setpoint ask


class Misfit:
    """Holds the records as arrays by point, and gives their residuals for any faults and unknowns."""

    def __init__(self, draft: Draft, leeway: Leeway, errors: ReadingErrors, level_check: LevelCheck | None) -> None:
        self.draft, self.leeway, self.errors, self.level_check = draft, leeway, errors, level_check
        self.flow, self.head, self.power = self._of("flow_m3_s"), self._of("head_m"), self._of("power_kw")
        self.kwh_m3, self.valve = self._of("kwh_m3"), self._of("valve_m")
        self.weight = self._of("weight") / self._of("weight").max()
        self.extra_lift = np.nan_to_num(self._of("lift_m") - draft.model.system.static_m)
        self.counts, self.speeds = self._by_machine("counts"), self._by_machine("speeds")
        self.is_on_the_system = (self._of("is_whole_station") > 0) & (draft.model.control != "direct")
        self.is_speed_sought = (np.isnan(self.speeds) & (self.counts > 0)).any(axis=0)
        has_curves = all(machine.curve for machine in draft.machines if machine.duty)
        has_efficiencies = all(machine.has_efficiency_curve for machine in draft.machines if machine.duty)
        shape = _ASSUMED_SHAPE if np.ptp(np.nan_to_num(self.flow / draft.usual_flow_m3_s, nan=1)) > _ONE_POINT else 1
        self.head_deviation = _POINT_HEAD * (1 if has_curves else shape)
        self.system_deviation = _POINT_HEAD * (1 if draft.knows_the_system else shape)
        self.power_deviation = _POINT_POWER * (1 if has_efficiencies else shape)
        has_several = (self.counts > 0).sum(axis=0) > 1
        self.own_flows, self.own_heads, self.own_powers = (
            np.where(has_several & (self.counts > 0), self._by_machine(name), np.nan)
            for name in ("flows_m3_s", "heads_m", "powers_kw")
        )
        self.same_duty = self._same_duty()

    def _of(self, quantity: str) -> Array:
        return np.array([getattr(point, quantity) for point in self.draft.points], float)

    def _by_machine(self, quantity: str) -> Array:
        unknown = [np.nan] * len(self.draft.machines)
        return np.array([getattr(point, quantity) or unknown for point in self.draft.points], float).T

    def _same_duty(self) -> Array:
        """For each pair of points, whether they are records of one duty, and so differ only by scatter.

        Pumps that fill a tank have one duty at each speed. On a direct feed, each point is a duty of its own.
        """
        pumps = np.r_[self.counts, self.speeds * (self.counts > 0), [self.is_on_the_system]].T
        are_the_same_pumps = (pumps[:, None] == pumps).all(axis=-1) & (not self.draft.model.feeds_directly)
        are_far_apart = np.abs(np.log(self.flow[:, None] / self.flow)) > _ONE_POINT
        return are_the_same_pumps & ~are_far_apart | np.eye(len(self.flow), dtype=bool)

    def bias(self, instrument: str, unknowns: Unknowns, as_metered: bool = False) -> Values:
        """What an instrument reads over the truth."""
        if as_metered:
            return 1.0
        deviation = deviation_of(getattr(self.errors, instrument))
        return np.exp(deviation * unknowns[f"{instrument} error"])

    def meter(self, faults: Collection[str], unknowns: Unknowns, as_metered: bool = False) -> Values:
        """What the flow meter reads over the truth: its fault, if it has one, and its ordinary error."""
        return meter_factor(faults, unknowns) * self.bias("flow", unknowns, as_metered)

    def _true_flows(self, meter: Values, unknowns: Unknowns, tightness: float) -> Array:
        each = np.hstack(np.broadcast_arrays(*(np.atleast_1d(unknowns[f"flow {at}"]) for at in range(len(self.flow)))))
        measured = self.flow / meter * np.exp(tightness * _POINT_FLOW / self.weight * each)
        return np.where(np.isnan(self.flow), self.draft.usual_flow_m3_s * np.exp(_UNMEASURED_FLOW * each), measured)

    def predict(self, model: StationModel, flow_m3_s: Array, head_m: Array) -> Predicted:
        """`head_m` is the true head, where it was measured. A drive of unknown speed takes the speed that gives it."""
        asked = (
            model.setpoint.head(model.system, flow_m3_s) if model.control == "drive" else model.system.head(flow_m3_s)
        )
        asked = asked + self.extra_lift
        speeds = list(np.nan_to_num(self.speeds, nan=1.0))
        group = PumpGroup(model.pumps, list(self.counts), speeds, model.in_series)
        if self.is_speed_sought.any():
            sought = group.speed_for(flow_m3_s, np.where(np.isnan(head_m), asked, head_m))
            speeds = [np.where(np.isnan(own), sought, own) for own in self.speeds]
            group = replace(group, speeds=speeds)
        duty = group.at_flow(flow_m3_s)
        return Predicted(duty=duty, powers_kw=group.wire_kw(duty), system_head_m=asked)

    def at(
        self, faults: Collection[str], unknowns: Unknowns, as_metered: bool = False
    ) -> tuple[StationModel, Predicted]:
        model = with_faults(self.draft, faults, self.leeway, unknowns)
        meter = self.meter(faults, unknowns, as_metered)
        flow = self._true_flows(meter, unknowns, _AS_METERED if as_metered else 1)
        return model, self.predict(model, flow, self.head / self.bias("head", unknowns, as_metered))

    def _of_heads(self, model: StationModel, found: Predicted, gauge: Values) -> Iterator[Values]:
        duty, usual = found.duty, np.where(np.isnan(self.head), self.draft.usual_head_m, self.head)
        head = np.where(np.isnan(self.head), duty.head_m, self.head / gauge)
        yield (duty.head_m - head) / usual / self.head_deviation
        yield np.where(self.is_on_the_system, found.system_head_m - head, np.nan) / usual / self.system_deviation
        if model.control == "direct":  # after a valve that regulates, the pressure is the network's need
            yield (model.system.needed(duty.flow_m3_s) - head + self.valve / gauge) / usual / _POINT_SHARE
        else:
            yield (model.system.valve(duty.flow_m3_s) - self.valve / gauge) / usual / _POINT_HEAD
        for own, measured in zip(duty.heads_m, self.own_heads, strict=True) if model.in_series else ():
            yield (own - measured / gauge) / measured / _POINT_HEAD

    def _of_powers(self, found: Predicted, meter: Values, wattmeter: Values) -> Iterator[Values]:
        power = sum(found.powers_kw) * wattmeter
        yield np.log(power / self.power) / self.power_deviation
        yield np.log(power / (3600 * found.duty.flow_m3_s * meter) / self.kwh_m3) / self.power_deviation
        for own, measured in zip(found.powers_kw, self.own_powers, strict=True):
            yield (own * wattmeter - measured) / self.power / self.power_deviation
        for own, measured in zip(found.duty.flows_m3_s, self.own_flows, strict=True):
            yield (own * meter - measured) / self.flow / _POINT_SHARE

    def _of_speeds(self, found: Predicted) -> Iterator[Values]:
        for speed, stated, count in zip(found.duty.speeds, self.speeds, self.counts, strict=True):
            if (np.isnan(stated) & (count > 0)).any():
                yield np.isnan(stated) * (count > 0) * np.maximum(speed - _TOP_SPEED, 0) / _TOP_SPEED_DEVIATION

    def _held_closely(self, residuals: Array) -> Array:
        """With the mean of each duty's records counted many times over.

        The scatter about that mean is not: the model would bend its curves to pass through it.
        """
        weights = self.weight**2 * ~np.isnan(residuals)
        mean = ratio(np.nan_to_num(weights * residuals) @ self.same_duty, weights @ self.same_duty)
        return residuals + (1 / _AS_METERED - 1) * mean

    def residuals(self, faults: Collection[str], unknowns: Unknowns, as_metered: bool = False) -> Array:
        """By trial value of the unknowns, and by residual. What was not measured gives zero.

        `as_metered` takes sound instruments at their word, and holds the model closely to every duty.
        """
        model, found = self.at(faults, unknowns, as_metered)
        meter = self.meter(faults, unknowns, as_metered)
        by_point = [
            *self._of_heads(model, found, self.bias("head", unknowns, as_metered)),
            *self._of_powers(found, meter, self.bias("energy", unknowns, as_metered)),
            *self._of_speeds(found),
        ]
        by_kind = np.array(np.broadcast_arrays(*map(np.atleast_2d, by_point)))
        parts = list(self.weight * (self._held_closely(by_kind) if as_metered else by_kind))
        if self.level_check:
            of_the_meter = (np.log(meter) - self.level_check.log_factor) / self.level_check.deviation
            parts.append(np.broadcast_to(of_the_meter, (len(parts[0]), 1)))
        return np.nan_to_num(np.hstack(parts))
