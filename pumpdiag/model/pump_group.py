"""Pumps that run together, in parallel or in series: how they share a flow, and where they meet a system.

`counts` and `speeds` have an entry for each pump of the model. An entry is a number, or an array by operating point.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import reduce

import numpy as np

from pumpdiag.equations.curves import Curve
from pumpdiag.equations.pumps import bisect, root_between
from pumpdiag.equations.water import Array, Numbers, Values
from pumpdiag.model.pump import PumpModel

_STEPS, _GAP = 32, 1e-9  # of bisection, and a share of the range that is wider than it leaves
_SLOWEST, _FASTEST = 0.05, 2.0  # the speeds between which one is sought


@dataclass(frozen=True)
class GroupDuty:
    """What the group does at each operating point. The lists are by pump, and are of one pump of its kind."""

    flow_m3_s: Array
    head_m: Array
    flows_m3_s: list[Array]
    heads_m: list[Array]
    speeds: list[Numbers]
    counts: list[Numbers]


@dataclass(frozen=True)
class PumpGroup:
    pumps: Sequence[PumpModel]
    counts: Sequence[Numbers]
    speeds: Sequence[Numbers]
    in_series: bool = False

    def _each(self) -> Iterator[tuple[PumpModel, Values, Values]]:
        return zip(self.pumps, self.counts, self.speeds, strict=True)

    def _parallel_flow(self, head_m: Values) -> Values:
        return sum(count * pump.flow_at(head_m, speed) for pump, count, speed in self._each())

    def _top_head(self) -> Values:
        return reduce(np.maximum, (pump.top_head(speed) * (count > 0) for pump, count, speed in self._each()))

    def _has_unlike_pumps(self) -> bool:
        return bool(np.any(sum(np.asarray(count) > 0 for count in self.counts) > 1))

    def _parallel_shares(self, flow_m3_s: Values) -> list[Values]:
        """The flow through one pump of each kind, such that all give one head."""
        even = flow_m3_s / sum(self.counts)
        if not self._has_unlike_pumps():
            return [even for _pump in self.pumps]
        top = self._top_head() + 0 * flow_m3_s
        head = bisect(lambda head: self._parallel_flow(head) - flow_m3_s, -top, top, _STEPS)
        # At the top of a hump a pump's flow jumps, so the shares are scaled to the flow that was asked.
        shares = [pump.flow_at(head - _GAP * top, speed) + 1e-12 for pump, _count, speed in self._each()]
        total = sum(count * share for count, share in zip(self.counts, shares, strict=True))
        return [share * flow_m3_s / total for share in shares]

    def at_flow(self, flow_m3_s: Values) -> GroupDuty:
        flows = [flow_m3_s] * len(self.pumps) if self.in_series else self._parallel_shares(flow_m3_s)
        heads = [pump.head(flow, speed) for (pump, _count, speed), flow in zip(self._each(), flows, strict=True)]
        weights = self.counts
        if not self.in_series:  # a pump that cannot open its check valve has no say in the head
            delivered = [count * (flow + 1e-15) for count, flow in zip(self.counts, flows, strict=True)]
            weights = [each / sum(delivered) for each in delivered]
        head: Values = sum(weight * each for weight, each in zip(weights, heads, strict=True))
        return GroupDuty(
            flow_m3_s=flow_m3_s + 0 * head,
            head_m=head,
            flows_m3_s=flows,
            heads_m=heads,
            speeds=list(self.speeds),
            counts=list(self.counts),
        )

    def _head_if_alike(self, flow_m3_s: Values) -> Values:
        """The group's head where its pumps are in series, or all of one kind."""
        total = sum(self.counts)
        running = [(pump, count, speed) for pump, count, speed in self._each() if np.any(count)]
        if self.in_series:
            return sum(count * pump.head(flow_m3_s, speed) for pump, count, speed in running)
        return sum(count / total * pump.head(flow_m3_s / total, speed) for pump, count, speed in running)

    def flow_against(self, system: Curve) -> Values:
        """The flow at which the group meets a system curve; zero where it cannot reach it."""
        if self.in_series or not self._has_unlike_pumps():
            runouts = [pump.flow_at(0.0, speed) for pump, count, speed in self._each() if np.any(count)]
            most = reduce(np.maximum, runouts) * (1 if self.in_series else sum(self.counts))
            return root_between(lambda flow: self._head_if_alike(flow) - system(flow), 0.0, most)
        top = self._top_head()
        head = bisect(lambda head: system(self._parallel_flow(head)) - head, 0 * top, top, _STEPS)
        # The same jump: the flow lies between those just above and just under this head.
        least, most = self._parallel_flow(head + _GAP * top), self._parallel_flow(head - _GAP * top)
        return np.where(system(0.0) < top, root_between(lambda flow: head - system(flow), least, most, 4), 0)[()]

    def at_speed(self, speed: Values) -> "PumpGroup":
        """The group with each pump that has a drive at this speed."""
        speeds = [speed if pump.driver.has_drive else own for pump, _count, own in self._each()]
        return replace(self, speeds=speeds)

    def speed_for(self, flow_m3_s: Values, head_m: Values) -> Values:
        """The speed of the drives at which the group gives this flow at this head."""

        def shortfall(speed: Values) -> Values:
            group = self.at_speed(speed)
            if self.in_series or not self._has_unlike_pumps():
                return head_m - group._head_if_alike(flow_m3_s)
            return flow_m3_s - group._parallel_flow(head_m)

        return root_between(shortfall, _SLOWEST, _FASTEST)

    def wire_kw(self, duty: GroupDuty) -> list[Values]:
        """Of all the running pumps of each kind."""
        each = zip(self._each(), duty.flows_m3_s, strict=True)
        return [count * pump.wire_kw(flow, speed) for (pump, count, speed), flow in each]
