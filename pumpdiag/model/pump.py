"""One pump set as it is today: its catalogue's curve, its wear, its motor and its drive.

The fit tries many conditions at once, so a factor here may be an array that broadcasts against the flows.
"""

from dataclasses import dataclass, replace
from functools import cache, cached_property

import numpy as np

from pumpdiag.equations import motors
from pumpdiag.equations.curves import LEAST_EFFICIENCY, Curve, PumpCurve, efficiency_at_speed
from pumpdiag.equations.water import Array, Numbers, Values, hydraulic_kw

PREFERRED_REGION = (0.7, 1.2)  # of the best-efficiency flow (HI 9.6.3)
_POWER_FROM_EFFICIENCY = (0.25, 1.4)  # of that flow. Outside it, a small error in efficiency is a large one in power
_TABLE_POINTS = 240
# The loads of a motor or a drive at which its efficiency is tabulated, over its rating.
_LOADS = np.array([0, 0.1, 0.15, 0.2, 0.25, 0.3, 0.4, 0.5, 0.6, 0.75, 1, 100])


@dataclass(frozen=True, eq=False)
class CurveTable:
    """A new pump's head and shaft power at rated speed. Past its last flow of any use, the head goes negative."""

    flows_m3_s: Array
    heads_m: Array
    shaft_kw: Array
    best_flow_m3_s: float
    npshr: Curve | None = None

    @classmethod
    def of(cls, curve: PumpCurve, weight_n_m3: float) -> "CurveTable":
        best, runout = curve.best_flow(), curve.runout()
        flows = np.linspace(0, runout, _TABLE_POINTS)
        low, high = (share * best for share in _POWER_FROM_EFFICIENCY)
        short_of_runout = (best + 2 * runout) / 3
        trusted = np.clip(flows, low, min(max(high, curve.flows[-1]), short_of_runout))
        power = hydraulic_kw(trusted, curve.rated_head(trusted), weight_n_m3) / curve.efficiency(trusted)
        heads = curve.rated_head(flows)
        power = np.maximum(power, np.maximum(hydraulic_kw(flows, heads, weight_n_m3), LEAST_EFFICIENCY * power.max()))
        return cls(
            flows_m3_s=np.r_[flows, 10 * runout],
            heads_m=np.r_[heads, -10 * heads.max()],
            shaft_kw=np.r_[power, power[-1]],
            best_flow_m3_s=best,
            npshr=curve.rated_npshr,
        )

    @cached_property
    def best_head_m(self) -> float:
        return float(np.interp(self.best_flow_m3_s, self.flows_m3_s, self.heads_m))

    @cached_property
    def _falling(self) -> Array:
        """The heads from the last flow back, never falling: on a humped curve, the stable side."""
        return np.maximum.accumulate(self.heads_m[::-1])

    def flow_at(self, head_m: Values) -> Values:
        return np.interp(head_m, self._falling, self.flows_m3_s[::-1], right=0)


@dataclass(frozen=True)
class Scale:
    """How the real pump, when new, differed from its table: by the maker's tolerance, or widely if that is assumed."""

    flow: Numbers = 1.0
    head: Numbers = 1.0
    efficiency: Numbers = 1.0
    steepness: Numbers = 1.0  # of the head curve, about its best point


@dataclass(frozen=True)
class Wear:
    leak: Numbers = 0.0  # inside the pump, as a share of its best-efficiency flow
    head_loss: Numbers = 0.0  # a share of the head, lost on rough passages at the same power
    drag: Numbers = 0.0  # a share of the power, added by rubbing


@cache
def _part_load_tables(rated_kw: float) -> tuple[Array, Array]:
    return motors.part_load_factor(rated_kw, _LOADS), motors.drive_efficiency(rated_kw, _LOADS)


@dataclass(frozen=True)
class Driver:
    """A motor, and its drive if it has one."""

    rated_kw: float
    efficiency: Numbers  # at full load, today
    has_drive: bool = False
    drive_efficiency: float | None = None  # None: a typical drive's, by its load

    def motor_input_kw(self, shaft_kw: Values, speed: Values) -> Values:
        """The load that counts is the torque, so a slowed motor is not an underloaded one."""
        load = shaft_kw / (self.rated_kw * speed)
        return shaft_kw / (self.efficiency * np.interp(load, _LOADS, _part_load_tables(self.rated_kw)[0]))

    def wire_kw(self, shaft_kw: Values, speed: Values) -> Values:
        into_motor = self.motor_input_kw(shaft_kw, speed)
        if not self.has_drive:
            return into_motor
        typical = np.interp(shaft_kw / self.rated_kw, _LOADS, _part_load_tables(self.rated_kw)[1])
        return into_motor / (self.drive_efficiency or typical)

    def shaft_kw(self, wire_kw: Values) -> Values:
        """At rated speed."""
        shaft = self.rated_kw * np.r_[np.linspace(0, 2, 200), 100]
        return np.interp(wire_kw, self.wire_kw(shaft, 1.0), shaft)


@dataclass(frozen=True)
class PumpModel:
    """One pump, or several alike. `speed` is a fraction of the rated one, and flows are of one pump."""

    name: str | None
    table: CurveTable
    driver: Driver
    weight_n_m3: float
    speed: Numbers = 1.0
    impeller: Numbers = 1.0  # today's diameter is 1
    scale: Scale = Scale()
    wear: Wear = Wear()
    speed_method: str = "similarity"

    def _table_flow(self, flow_m3_s: Values, speed: Values) -> Values:
        """A leaking pump gives at Q the head and the power that a new one gave at Q plus the leak (Beebe)."""
        return flow_m3_s / (speed * self.impeller * self.scale.flow) + self.wear.leak * self.table.best_flow_m3_s

    def _head_factor(self, speed: Values) -> Values:
        return (speed * self.impeller) ** 2 * self.scale.head * (1 - self.wear.head_loss)

    def _from_table(self, head_m: Values, speed: Values) -> Values:
        best = self.table.best_head_m
        return self._head_factor(speed) * (best + self.scale.steepness * (head_m - best))

    def head(self, flow_m3_s: Values, speed: Values) -> Values:
        table = self.table
        return self._from_table(np.interp(self._table_flow(flow_m3_s, speed), table.flows_m3_s, table.heads_m), speed)

    def flow_at(self, head_m: Values, speed: Values) -> Values:
        """Zero where the pump cannot reach that head."""
        best = self.table.best_head_m
        inside = self.table.flow_at(best + (head_m / self._head_factor(speed) - best) / self.scale.steepness)
        delivered = np.maximum(inside - self.wear.leak * self.table.best_flow_m3_s, 0)
        return delivered * speed * self.impeller * self.scale.flow

    def shaft_kw(self, flow_m3_s: Values, speed: Values) -> Values:
        table, scale = self.table, self.scale
        power = np.interp(self._table_flow(flow_m3_s, speed), table.flows_m3_s, table.shaft_kw)
        power = power * (speed * self.impeller) ** 3 * scale.flow * scale.head / scale.efficiency * (1 + self.wear.drag)
        if self.speed_method == "similarity":
            return power
        water = hydraulic_kw(flow_m3_s, self.head(flow_m3_s, speed), self.weight_n_m3)
        similar = np.clip(water / power, LEAST_EFFICIENCY, 1)
        return power * similar / np.maximum(efficiency_at_speed(similar, speed, self.speed_method), LEAST_EFFICIENCY)

    def wire_kw(self, flow_m3_s: Values, speed: Values) -> Values:
        return self.driver.wire_kw(self.shaft_kw(flow_m3_s, speed), speed)

    def efficiency(self, flow_m3_s: Values, speed: Values) -> Values:
        """Of the pump alone."""
        return hydraulic_kw(flow_m3_s, self.head(flow_m3_s, speed), self.weight_n_m3) / self.shaft_kw(flow_m3_s, speed)

    def npshr(self, flow_m3_s: Values, speed: Values) -> Values:
        """Zero where the catalogue gives none. A trim leaves the impeller's eye, and so this, as it was."""
        return speed**2 * self.table.npshr(flow_m3_s / speed) if self.table.npshr else 0 * flow_m3_s

    def best_flow(self, speed: Values) -> Values:
        return self.table.best_flow_m3_s * speed * self.impeller * self.scale.flow

    def top_head(self, speed: Values) -> Values:
        """No less than the highest head that it gives."""
        return self._from_table(self.table.heads_m.max(), speed)

    def as_new(self) -> "PumpModel":
        return replace(self, wear=Wear())
