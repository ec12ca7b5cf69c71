"""Head loss in pipes, and the system curve that they make."""

from dataclasses import dataclass, replace

import numpy as np
from fluids.friction import friction_factor

from pumpdiag.equations.materials import hazen_williams_c
from pumpdiag.equations.water import VISCOSITY_M2_S, Values, velocity, velocity_head

FLOW_EXPONENT = 1.852
_LAMINAR_UNTIL, _TURBULENT_FROM = 2000, 4000  # Reynolds numbers

# Equivalent length in diameters (Lindau 2023, table 3.1, from Gomes 2012).
FITTINGS = {
    "elbow_90": 45, "elbow_45": 20, "bend_90": 30, "bend_45": 15, "entrance": 17, "projecting_entrance": 35,
    "enlarger": 12, "reducer": 6, "gate_valve": 8, "globe_valve": 350, "butterfly_valve": 30, "exit": 35,
    "tee_straight": 20, "tee_side": 50, "tee_both": 65, "foot_valve": 250, "check_valve": 100,
}  # fmt: skip


def hazen_williams(
    flow_m3_s: Values, length_m: Values, diameter_m: Values, c: Values, constant: float = 10.667, power: float = 4.871
) -> Values:
    """Friction loss by Hazen-Williams. It holds for cold water in turbulent flow, in pipes from about 50 mm.

    Parameters
    ----------
    flow_m3_s : float or array
        Flow, in m³/s.
    length_m : float or array
        Length, with that of the fittings, in m.
    diameter_m : float or array
        Inner diameter, in m.
    c : float or array
        Hazen-Williams C, with no unit.
    constant : float or array
        The equation's constant in SI units. The default is EPANET's; Lindau (2023, eq. 3.6) has 10.66.
    power : float or array
        The power of the diameter, with no unit. Lindau has 4.87.

    Returns
    -------
    float or array
        Head lost, in m.

    Examples
    --------
    >>> from pumpdiag.formulas import pipes
    >>> round(pipes.hazen_williams(0.1, 3000, 0.4, 120), 2)
    5.51
    """
    return constant * length_m * (flow_m3_s / c) ** FLOW_EXPONENT / diameter_m**power


def darcy_factor(flow_m3_s: Values, diameter_m: Values, roughness_m: float) -> Values:
    """Colebrook's friction factor for water at 20 °C, or 64/Re in laminar flow. A line joins the two.

    Parameters
    ----------
    flow_m3_s : float or array
        Flow, in m³/s.
    diameter_m : float or array
        Inner diameter, in m.
    roughness_m : float or array
        Roughness of the wall, in m.

    Returns
    -------
    float or array
        The factor, with no unit.

    Examples
    --------
    >>> from pumpdiag.formulas import pipes
    >>> round(pipes.darcy_factor(0.1, 0.4, 0.0001), 4)
    0.0165
    """
    reynolds = np.fmax(velocity(flow_m3_s, diameter_m) * diameter_m / VISCOSITY_M2_S, 1e-6)
    colebrook = np.vectorize(friction_factor, otypes=[float])
    turbulent = colebrook(np.fmax(reynolds, _TURBULENT_FROM), roughness_m / diameter_m)
    share = np.clip((reynolds - _LAMINAR_UNTIL) / (_TURBULENT_FROM - _LAMINAR_UNTIL), 0, 1)
    return (share * turbulent + (1 - share) * 64 / np.fmin(reynolds, _LAMINAR_UNTIL))[()]


def darcy_weisbach(flow_m3_s: Values, length_m: Values, diameter_m: Values, roughness_m: float) -> Values:
    """Friction loss by Darcy-Weisbach, with the factor of `darcy_factor`.

    Parameters
    ----------
    flow_m3_s : float or array
        Flow, in m³/s.
    length_m : float or array
        Length, with that of the fittings, in m.
    diameter_m : float or array
        Inner diameter, in m.
    roughness_m : float or array
        Roughness of the wall, in m.

    Returns
    -------
    float or array
        Head lost, in m.

    Examples
    --------
    >>> from pumpdiag.formulas import pipes
    >>> round(pipes.darcy_weisbach(0.1, 3000, 0.4, 0.0001), 1)
    4.0
    """
    factor = darcy_factor(flow_m3_s, diameter_m, roughness_m)
    return factor * length_m / diameter_m * velocity_head(flow_m3_s, diameter_m)


@dataclass(frozen=True)
class Pipe:
    """One pipe. Its friction is by Hazen-Williams where `c` is given, or else by Darcy-Weisbach."""

    length_m: float
    diameter_m: float
    c: float | None = None
    roughness_m: float = 0
    minor_k: float = 0
    fitting_diameters: float = 0
    extra_length_m: float = 0
    material: str | None = None
    age_years: float = 0

    def friction(self, flow_m3_s: Values, years: Values = 0) -> Values:
        """Loss along the pipe and its equivalent lengths, `years` from now."""
        length = self.length_m + self.fitting_diameters * self.diameter_m + self.extra_length_m
        if self.c is None:
            loss = darcy_weisbach(flow_m3_s, length, self.diameter_m, self.roughness_m)
        else:
            loss = hazen_williams(flow_m3_s, length, self.diameter_m, self.c)
        return loss * self._ageing(years)

    def loss(self, flow_m3_s: Values, years: Values = 0) -> Values:
        return self.friction(flow_m3_s, years) + self.minor_k * velocity_head(flow_m3_s, self.diameter_m)

    def _ageing(self, years: Values) -> Values:
        """How much friction grows as C falls from today's value, in the proportion of the material's table."""
        if self.material is None or not np.any(years):
            return np.ones(np.shape(years))[()]
        today = hazen_williams_c(self.material, self.diameter_m, self.age_years)
        return (today / hazen_williams_c(self.material, self.diameter_m, self.age_years + years)) ** FLOW_EXPONENT


Stage = tuple[Pipe, ...]  # pipes side by side
Line = tuple[Stage, ...]  # stages end to end


def split(stage: Stage, flow_m3_s: Values, years: Values = 0) -> list[Values]:
    """The flow in each of several parallel pipes, such that all lose the same head."""
    if len(stage) == 1:
        return [flow_m3_s]
    flow = np.maximum(flow_m3_s, 1e-12)
    flows = [flow / len(stage)] * len(stage)
    for _ in range(25):
        capacity = [q / np.sqrt(pipe.loss(q, years)) for pipe, q in zip(stage, flows, strict=True)]
        flows = [flow * each / sum(capacity) for each in capacity]
    return flows


def line_loss(line: Line, flow_m3_s: Values, years: Values = 0) -> Values:
    return sum((stage[0].loss(split(stage, flow_m3_s, years)[0], years) for stage in line), 0 * flow_m3_s)


def line_length(line: Line) -> float:
    return sum(stage[0].length_m for stage in line)


def trunk(line: Line) -> Stage:
    """The longest stage: the one that stands for the line where one diameter or material is wanted."""
    return max(line, key=lambda stage: stage[0].length_m)


def line_velocity(line: Line, flow_m3_s: Values) -> Values:
    """Velocity in the fastest pipe of the trunk."""
    stage = trunk(line)
    return np.max([velocity(q, p.diameter_m) for p, q in zip(stage, split(stage, flow_m3_s), strict=True)], axis=0)


@dataclass(frozen=True)
class System:
    """The head that a station must overcome (Lindau 2023, eq. 3.7)."""

    static_m: float
    main: Line = ()
    suction: Line = ()
    throttle_k: float = 0  # of a part-closed valve, on the velocity in the main's first pipe
    resistance: float = 0  # further loss per flow², in s²/m⁵: all of it, where only a measured point is known
    drawdown_m_per_flow: float = 0  # of a well, in s/m²

    def valve_loss(self, flow_m3_s: Values) -> Values:
        return self.throttle_k * velocity_head(flow_m3_s, self.main[0][0].diameter_m) if self.throttle_k else 0

    def pipe_loss(self, flow_m3_s: Values, years: Values = 0) -> Values:
        pipes = line_loss(self.suction, flow_m3_s, years) + line_loss(self.main, flow_m3_s, years)
        return pipes + self.resistance * flow_m3_s**2

    def head(self, flow_m3_s: Values, years: Values = 0) -> Values:
        lift = self.static_m + self.drawdown_m_per_flow * flow_m3_s
        return lift + self.pipe_loss(flow_m3_s, years) + self.valve_loss(flow_m3_s)

    def opened(self) -> "System":
        return replace(self, throttle_k=0)

    def through(self, flow_m3_s: float, head_m: float) -> "System":
        """The same system, with the square-law term that makes it pass through a measured point."""
        return replace(self, resistance=self.resistance + (head_m - self.head(flow_m3_s)) / flow_m3_s**2)

    def implied_c(self, flow_m3_s: float, head_m: float) -> float | None:
        """The one C that would make the main explain a measured head, if there is any."""
        reference = 100.0
        main = tuple(tuple(replace(pipe, c=reference) for pipe in stage) for stage in self.main)
        friction = sum(stage[0].friction(split(stage, flow_m3_s)[0]) for stage in main)
        left = head_m - (replace(self, main=main).head(flow_m3_s) - friction)
        return float(reference * (friction / left) ** (1 / FLOW_EXPONENT)) if left > 0 and friction > 0 else None
