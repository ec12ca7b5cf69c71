"""Where pumps meet a system: duty points, and the speed for a wanted flow."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from pumpdiag.equations.curves import Curve, PumpCurve
from pumpdiag.equations.water import Values


@dataclass(frozen=True)
class Running:
    """`count` equal pumps at one speed."""

    curve: PumpCurve
    speed: float = 1.0
    count: int = 1

    def head(self, flow_m3_s: Values) -> Values:
        return np.nan_to_num(self.curve.head(flow_m3_s, self.speed))

    @property
    def runout(self) -> float:
        return self.speed * self.curve.runout()


@dataclass(frozen=True)
class Point:
    flow_m3_s: float
    head_m: float
    flows_m3_s: tuple[float, ...]  # through one pump of each kind
    heads_m: tuple[float, ...]
    unstable: bool = False  # a pump works on the rising side of a hump, or could not start against this head


def bisect(surplus: Curve, low: Values, high: Values, steps: int = 50) -> Values:
    """Where `surplus` falls through zero between `low` and `high`, for whole arrays at once.

    scipy's `elementwise.find_root` does the same, but takes six times as long on the small arrays used here.
    """
    for _ in range(steps):
        middle = (low + high) / 2
        above = surplus(middle) > 0
        low, high = np.where(above, middle, low), np.where(above, high, middle)
    return ((low + high) / 2)[()]


def root_between(surplus: Curve, low: Values, high: Values, steps: int = 14) -> Values:
    """Like `bisect`, for a `surplus` that has no jump: a straight line across the last interval does the rest."""
    low, width = low + 0 * surplus(low), high - low
    for _ in range(steps):
        width = width / 2
        low = low + width * (surplus(low + width) > 0)
    before, after = surplus(low), surplus(low + width)
    fall = np.abs(before - after)
    return (low + width * np.clip(before, 0, fall) / np.maximum(fall, 1e-300))[()]


def _fall_through_zero(surplus: Curve, most: float) -> float:
    """Where a falling `surplus` reaches zero between 0 and `most`, or else the nearer end."""
    if surplus(0.0) <= 0:
        return 0.0
    return float(most if surplus(most) >= 0 else brentq(surplus, 0.0, most, xtol=1e-12, maxiter=200))


def _last_crossing(surplus: Curve, most: float) -> float:
    """The greatest flow at which `surplus` is not negative: the stable one where a hump gives two."""
    grid = np.linspace(0, most, 400)
    above = np.flatnonzero(surplus(grid) > 0)
    if not len(above):
        return 0.0
    if above[-1] == len(grid) - 1:
        return most
    return float(brentq(surplus, grid[above[-1]], grid[above[-1] + 1], xtol=1e-12))


def in_series(pumps: Sequence[Running], system: Curve) -> Point:
    most = min(pump.runout for pump in pumps)
    flow = _last_crossing(lambda q: sum(pump.count * pump.head(q) for pump in pumps) - system(q), most)
    heads = tuple(float(pump.head(flow)) for pump in pumps)
    head = sum(pump.count * each for pump, each in zip(pumps, heads, strict=True))
    shutoff = sum(pump.count * pump.head(0.0) for pump in pumps)
    return Point(flow, head, (flow,) * len(pumps), heads, bool(flow > 0 and head > shutoff))


def in_parallel(pumps: Sequence[Running], system: Curve) -> Point:
    """Each pump has a check valve: one that cannot reach the common head delivers nothing."""
    runouts = [pump.runout for pump in pumps]
    if len(pumps) == 1:
        pump = pumps[0]
        each = _last_crossing(lambda q: pump.head(q) - system(pump.count * q), runouts[0])
        head = float(pump.head(each))
        return Point(pump.count * each, head, (each,), (head,), bool(each > 0 and head > pump.head(0.0)))
    counts = np.array([pump.count for pump in pumps])

    def flows_at(head: float) -> Values:
        def delivery(pump: Running, most: float) -> float:
            return _last_crossing(lambda q: pump.head(q) - head, most)

        return np.array(list(map(delivery, pumps, runouts)))

    top = max(pump.head(np.linspace(0, most, 400)).max() for pump, most in zip(pumps, runouts, strict=True))
    if system(0.0) >= top:
        return Point(0.0, float(top), (0.0,) * len(pumps), (float(top),) * len(pumps))
    head = _fall_through_zero(lambda h: system(counts @ flows_at(h)) - h, top)
    # At the top of a hump one pump's flow jumps. It then takes what the system leaves.
    more, less = flows_at(head * (1 - 1e-9)), flows_at(head * (1 + 1e-9))
    share = _fall_through_zero(lambda s: head - system(counts @ (less + s * (more - less))), 1.0)
    flows = less + share * (more - less)
    unstable = any(q > 0 and head > pump.head(0.0) * (1 + 1e-6) for pump, q in zip(pumps, flows, strict=True))
    return Point(float(counts @ flows), head, tuple(map(float, flows)), (head,) * len(pumps), unstable)


def speed_for(curve: PumpCurve, flow_m3_s: Values, head_m: Values, most: float = 1.5) -> Values:
    """The speed at which a pump gives `head_m` at `flow_m3_s`; NaN where `most` is not enough."""

    def shortfall(speed: Values) -> Values:
        return head_m - np.nan_to_num(curve.head(flow_m3_s, speed), nan=-1)

    return np.where(shortfall(most) <= 1e-9, bisect(shortfall, 1e-3, most), np.nan)[()]


def along_parabola(system: Curve, flow_m3_s: Values, head_m: Values, shutoff_m: Values) -> tuple[Values, Values]:
    """Flow and head where `system` meets a pump known only by one point and its shut-off head."""

    def pump_head(flow: Values) -> Values:
        return shutoff_m - (shutoff_m - head_m) * (flow / flow_m3_s) ** 2

    most = flow_m3_s * np.sqrt(shutoff_m / (shutoff_m - head_m))
    flow = bisect(lambda q: pump_head(q) - system(q), 0 * most, most, steps=30)
    return flow, pump_head(flow)
