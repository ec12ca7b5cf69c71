"""A pump's curves, at its rated speed and at any other."""

from dataclasses import dataclass, replace
from typing import Protocol

import numpy as np
from scipy.interpolate import PchipInterpolator, make_interp_spline

from pumpdiag.equations.water import WEIGHT_N_M3, Values, hydraulic_kw, ratio

SHUTOFF_RATIO = 1.26  # of a typical centrifugal pump (Linha Base Otimizada, eq. 26)
GOOD_FLOW_RANGE = (0.8, 1.1)  # of the best-efficiency flow
LEAST_EFFICIENCY = 0.05  # a parabola that falls to zero would ask for infinite power
LEAST_HEAD_M = 0.1  # a downhill main needs no pump, but the equations need a head
_HEAD_TOLERANCE, _EFFICIENCY_TOLERANCE = 0.03, 0.01  # within which a parabola must pass a catalogue's points


class Curve(Protocol):
    """A head, a power or an efficiency against flow. The kinds below are data, so a result that holds one pickles."""

    def __call__(self, flow_m3_s: Values, /) -> Values: ...


def specific_speed(speed_rpm: Values, flow_m3_s: Values, head_m: Values) -> Values:
    """Specific speed at the best point (Linha Base Otimizada, eq. 19).

    Parameters
    ----------
    speed_rpm : float or array
        Rated speed, in rpm.
    flow_m3_s : float or array
        Flow of one pump, in m³/s.
    head_m : float or array
        Head of one stage, in m.

    Returns
    -------
    float or array
        Specific speed, in rpm, m³/s and m.

    Examples
    --------
    >>> from pumpdiag.formulas import curves
    >>> round(curves.specific_speed(1750, 0.1, 40), 1)
    34.8
    """
    return speed_rpm * np.sqrt(flow_m3_s) / head_m**0.75


def attainable_efficiency(ns: Values) -> Values:
    """Best efficiency of the pumps on sale at a specific speed (Linha Base Otimizada, eq. 20).

    It takes no account of size, so it flatters small pumps. `attainable_pump_efficiency` does.

    Parameters
    ----------
    ns : float or array
        Specific speed, in rpm, m³/s and m.

    Returns
    -------
    float or array
        The pump's efficiency, as a fraction.

    Examples
    --------
    >>> from pumpdiag.formulas import curves
    >>> round(curves.attainable_efficiency(35), 3)
    0.807
    """
    return np.where(ns <= 65, np.exp(5.092 - 9.121 / ns - 0.124 * np.log(ns)), 83.37)[()] / 100


def relative_head(relative_flow: Values) -> Values:
    """The head curve of a typical pump (Linha Base Otimizada, eq. 26).

    Parameters
    ----------
    relative_flow : float or array
        Flow over the best-efficiency flow, as a fraction.

    Returns
    -------
    float or array
        Head over the head at best efficiency, as a fraction.

    Examples
    --------
    >>> from pumpdiag.formulas import curves
    >>> curves.relative_head(0)
    1.26
    """
    return SHUTOFF_RATIO - (SHUTOFF_RATIO - 1) * relative_flow**2


def relative_efficiency(relative_flow: Values, linear: float = 1.977) -> Values:
    """The efficiency curve of a typical pump (Linha Base Otimizada, eq. 21).

    Parameters
    ----------
    relative_flow : float or array
        Flow over the best-efficiency flow, as a fraction.
    linear : float or array
        The linear term, with no unit. The printed 1.997 gives 1.02 at the best point.

    Returns
    -------
    float or array
        Efficiency over the best, as a fraction. It is held at 0.05 or more.

    Examples
    --------
    >>> from pumpdiag.formulas import curves
    >>> round(curves.relative_efficiency(1), 3)
    1.0
    """
    return np.maximum(0.018 + linear * relative_flow - 0.995 * relative_flow**2, LEAST_EFFICIENCY)


def efficiency_at_speed(efficiency: Values, speed: Values, method: str = "similarity") -> Values:
    """Efficiency at another speed, from the similar point at rated speed (Rodrigues 2007, eqs. 12 and 13).

    The thesis prints eq. 12 with its ratio upside down.

    Parameters
    ----------
    efficiency : float or array
        The pump's efficiency at rated speed, as a fraction.
    speed : float or array
        Speed over rated speed, as a fraction.
    method : str
        `similarity`, which keeps the efficiency; `sarbu_borza`; or `comolet`.

    Returns
    -------
    float or array
        The pump's efficiency, as a fraction.

    Examples
    --------
    >>> from pumpdiag.formulas import curves
    >>> round(curves.efficiency_at_speed(0.8, 0.8, "sarbu_borza"), 4)
    0.7955
    """
    if method == "sarbu_borza":
        return 1 - (1 - efficiency) * speed**-0.1
    if method == "comolet":
        return efficiency / (efficiency + (1 - efficiency) * speed**-0.17)
    return efficiency


class Polyline:
    """Straight lines between points in ascending flow, with the end lines continued up to a ceiling."""

    def __init__(self, flows_m3_s: Values, values: Values, ceiling: float = np.inf) -> None:
        one_point = len(values) == 1
        self.lines = np.poly1d(values) if one_point else make_interp_spline(flows_m3_s, values, k=1)
        self.ceiling = ceiling

    def __call__(self, flow_m3_s: Values) -> Values:
        return np.minimum(self.lines(flow_m3_s), self.ceiling)


class Smooth(Polyline):
    """A smooth curve through the points that never overshoots them. Chords would cut a point off an efficiency."""

    def __init__(self, flows_m3_s: Values, values: Values, ceiling: float = np.inf) -> None:
        super().__init__(flows_m3_s, values, ceiling)
        self.between = PchipInterpolator(flows_m3_s, values, extrapolate=False)

    def __call__(self, flow_m3_s: Values) -> Values:
        inside = self.between(flow_m3_s)
        return np.where(np.isnan(inside), super().__call__(flow_m3_s), inside)[()]


@dataclass(frozen=True)
class Stretched:
    """Another curve, with its flows and its values each multiplied by a factor."""

    curve: Curve
    flow_factor: float = 1.0
    value_factor: float = 1.0

    def __call__(self, flow_m3_s: Values) -> Values:
        return self.value_factor * self.curve(flow_m3_s / self.flow_factor)


@dataclass(frozen=True)
class EfficiencyFromPower:
    """The efficiency that a head curve and a power curve imply."""

    head: Curve
    power_kw: Curve
    weight_n_m3: float

    def __call__(self, flow_m3_s: Values) -> Values:
        return ratio(hydraulic_kw(flow_m3_s, self.head(flow_m3_s), self.weight_n_m3), self.power_kw(flow_m3_s))


def typical_efficiency(best_flow_m3_s: float, best_efficiency: float) -> Curve:
    """Eq. 21's parabola, with its top at this point."""
    return Stretched(relative_efficiency, flow_factor=best_flow_m3_s, value_factor=best_efficiency)


def _least_squares(x: Values, y: Values, powers: tuple[int, ...]) -> np.poly1d:
    coefficients = np.zeros(3)
    coefficients[list(powers)] = np.linalg.lstsq(np.power.outer(x, powers), y)[0]
    return np.poly1d(coefficients[::-1])


def fit_head(flow: Values, head: Values, *, noisy: bool = False) -> Curve:
    """H = a + bQ + cQ² (Rodrigues 2007, eq. 6) where that falls and fits within 3 %, or else lines between the points.

    Two points, or noisy readings that show no bend of their own, give H = a + cQ².
    """
    full = _least_squares(flow, head, (0, 1, 2)) if len(flow) > 2 else None
    if full is None or (noisy and full[2] >= 0):
        return _least_squares(flow, head, (0, 2))
    fits = np.abs(full(flow) - head).max() <= _HEAD_TOLERANCE * head.max()
    return full if noisy or (fits and full[2] < 0) else Polyline(flow, head)


def fit_efficiency(flow: Values, efficiency: Values, *, noisy: bool = False, join: type[Polyline] = Smooth) -> Curve:
    """η = EQ² + FQ (Rodrigues 2007, eq. 15) where that fits within a point, or else the points joined."""
    running = flow > 0
    if running.sum() == 1:
        return typical_efficiency(flow[running][0], efficiency[running][0])
    parabola = _least_squares(flow, efficiency, (1, 2))
    if parabola[2] < 0 and (noisy or np.abs(parabola(flow) - efficiency).max() <= _EFFICIENCY_TOLERANCE):
        return parabola
    if noisy:
        return np.poly1d([efficiency.mean()])
    return join(np.r_[0, flow[running]], np.r_[0, efficiency[running]], ceiling=efficiency.max())


@dataclass(frozen=True)
class PumpCurve:
    """Curves at rated speed, with flow in m³/s. `speed` is a fraction of the rated speed."""

    rated_head: Curve
    flows: tuple[float, ...]  # where the data lie, ascending
    rated_efficiency: Curve | None = None
    rated_npshr: Curve | None = None
    wire_to_water: bool = False  # the efficiency already holds the motor's losses
    efficiency_span: tuple[float, float] = (0, np.inf)

    @classmethod
    def from_points(
        cls,
        head: tuple[Values, Values],
        efficiency: tuple[Values, Values] | None = None,
        shaft_kw: tuple[Values, Values] | None = None,
        npshr: tuple[Values, Values] | None = None,
        *,
        wire_to_water: bool = False,
        noisy: bool = False,
        weight_n_m3: float = WEIGHT_N_M3,
    ) -> "PumpCurve":
        """From (flow, value) series in ascending flow. Each series may have flows of its own."""
        flow, heads = np.asarray(head, float)
        alone = len(flow) == 1
        rated_head = cls.typical(flow[0], heads[0]).rated_head if alone else fit_head(flow, heads, noisy=noisy)
        curve = cls(
            rated_head=rated_head,
            flows=tuple(flow),
            rated_npshr=Polyline(*npshr) if npshr else None,
            wire_to_water=wire_to_water,
        )
        if efficiency is not None:
            q, values = np.asarray(efficiency, float)
            fitted = fit_efficiency(q, values, noisy=noisy)
            return replace(curve, rated_efficiency=fitted, efficiency_span=(q[0], q[-1]))
        if shaft_kw is not None:
            return replace(
                curve,
                rated_efficiency=EfficiencyFromPower(rated_head, Polyline(*shaft_kw), weight_n_m3),
                efficiency_span=(shaft_kw[0][0], shaft_kw[0][-1]),
            )
        return curve

    @classmethod
    def typical(
        cls,
        flow_m3_s: float,
        head_m: float,
        efficiency: float | None = None,
        shutoff_m: float | None = None,
        *,
        wire_to_water: bool = False,
    ) -> "PumpCurve":
        """From one point, taken as the best-efficiency one. With a shut-off head, this is the three-point method."""
        top = shutoff_m or SHUTOFF_RATIO * head_m
        return cls(
            rated_head=np.poly1d([(head_m - top) / flow_m3_s**2, 0, top]),
            flows=tuple(flow_m3_s * share for share in GOOD_FLOW_RANGE),
            rated_efficiency=None if efficiency is None else typical_efficiency(flow_m3_s, efficiency),
            wire_to_water=wire_to_water,
        )

    def head(self, flow_m3_s: Values, speed: Values = 1.0) -> Values:
        """Rodrigues (2007), eq. 7. NaN past the flow at which the pump has no head left."""
        head = speed**2 * self.rated_head(flow_m3_s / speed)
        return np.where(head >= -1e-9, np.maximum(head, 0), np.nan)[()]

    def efficiency(self, flow_m3_s: Values, speed: Values = 1.0, method: str = "similarity") -> Values:
        """Rodrigues (2007), eq. 16. NaN where the curve has no efficiency."""
        if self.rated_efficiency is None:
            return np.nan * flow_m3_s
        similar = np.maximum(self.rated_efficiency(flow_m3_s / speed), LEAST_EFFICIENCY)
        return np.clip(efficiency_at_speed(similar, speed, method), LEAST_EFFICIENCY, 1)

    def npshr(self, flow_m3_s: Values, speed: Values = 1.0) -> Values:
        """Rodrigues (2007), eq. 5."""
        return np.nan * flow_m3_s if self.rated_npshr is None else speed**2 * self.rated_npshr(flow_m3_s / speed)

    def outside(self, flow_m3_s: Values, speed: Values = 1.0) -> Values:
        """Whether a point lies past the data, or in a hole three times as wide as their usual spacing."""
        q, flows = flow_m3_s / speed, np.asarray(self.flows)
        low, high = max(flows[0], self.efficiency_span[0]), min(flows[-1], self.efficiency_span[1])
        outside = (q < low * 0.995) | (q > high * 1.005)
        gaps = np.diff(flows)
        if len(gaps) > 2:
            for hole in np.flatnonzero(gaps > max(3 * np.median(gaps), 0.25 * np.ptp(flows))):
                outside = outside | ((q > flows[hole] * 1.02) & (q < flows[hole + 1] * 0.98))
        return outside

    def runout(self) -> float:
        """The flow at which the rated head ends. A curve that never falls is cut at four times its last point."""
        grid = np.linspace(0, 4 * self.flows[-1], 801)
        spent = (self.rated_head(grid) <= 0) & (grid >= self.flows[-1])
        return float(grid[np.argmax(spent)] if spent.any() else grid[-1])

    def best_flow(self) -> float:
        """Flow of best efficiency at rated speed, within the data."""
        grid = np.linspace(max(self.flows[0], 1e-9), self.flows[-1], 401)
        return float(grid[np.argmax(np.nan_to_num(self.efficiency(grid)))])

    def worn(self, head_left: float) -> "PumpCurve":
        """The pump with this share of its head left. It draws the same power, so efficiency falls alike."""
        head, efficiency = self.rated_head, self.rated_efficiency
        return replace(
            self,
            rated_head=Stretched(head, value_factor=head_left),
            rated_efficiency=None if efficiency is None else Stretched(efficiency, value_factor=head_left),
        )

    def trimmed(self, share: float) -> "PumpCurve":
        """The pump with its impeller cut to this share of the diameter: flow in proportion, head as the square."""
        head, efficiency = self.rated_head, self.rated_efficiency
        return replace(
            self,
            rated_head=Stretched(head, flow_factor=share, value_factor=share**2),
            rated_efficiency=None if efficiency is None else Stretched(efficiency, flow_factor=share),
            flows=tuple(share * q for q in self.flows),
            efficiency_span=(share * self.efficiency_span[0], share * self.efficiency_span[1]),
        )
