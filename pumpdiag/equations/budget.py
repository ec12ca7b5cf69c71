"""The most valuable set of works that a budget buys."""

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import csr_array

from pumpdiag.equations.water import Values

_GAP = 1e-4  # the total chosen is within this share of the best
_HALVINGS = 50


def _worth_at(price: float, cost: Values, value: Values, group: Values) -> tuple[Values, Values, Values]:
    """With money at `price`: each option's surplus, the best surplus of each group, and the options that have it."""
    surplus = value - price * cost
    best = np.zeros(group.max() + 1)
    np.maximum.at(best, group, surplus)
    leaders = np.flatnonzero((surplus > 0) & (surplus == best[group]))
    return surplus, best, leaders[np.unique(group[leaders], return_index=True)[1]]


def _least_price(cost: Values, value: Values, group: Values, budget: float) -> float:
    """The lowest price of money at which the best option of every group fits in the budget."""
    best_return = float((value / np.where(cost > 0, cost, np.inf)).max())
    low, high = 0.0, max(best_return, 0) + 1
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        _surplus, _best, leaders = _worth_at(middle, cost, value, group)
        low, high = (low, middle) if cost[leaders].sum() <= budget else (middle, high)
    return high


def choose(cost: Values, value: Values, group: Values, budget: float) -> Values:
    """Indices of the options of greatest total value within `budget`, at most one of each group (numbered from 0).

    A price on money (the Lagrange multiplier) gives a good choice and a bound. That settles every option but those
    near the margin, so `milp` sees few even in a fleet of thousands.
    """
    cost, value, group = np.asarray(cost, float), np.asarray(value, float), np.asarray(group, int)
    if not len(cost):
        return np.array([], int)
    price = _least_price(cost, value, group, budget)
    surplus, best, start = _worth_at(price, cost, value, group)
    bound = best.sum() + price * budget
    slack = bound - value[start].sum()
    is_near_the_margin = best[group] - surplus <= slack * (1 + 1e-9)
    unsettled = np.flatnonzero(is_near_the_margin & (value > 0) & (cost <= budget))
    if slack <= _GAP * bound or not len(unsettled):
        return np.sort(start)
    groups, row = np.unique(group[unsettled], return_inverse=True)
    by_group = csr_array((np.ones(len(unsettled)), (row, np.arange(len(unsettled)))))
    must_have_one = best[groups] > slack  # leaving such a group out would lose more than can be gained
    result = milp(
        -value[unsettled],
        constraints=[LinearConstraint(by_group, must_have_one, 1), LinearConstraint(cost[unsettled], ub=budget)],
        integrality=np.ones(len(unsettled)),
        bounds=Bounds(0, 1),
        options={"mip_rel_gap": _GAP},
    )
    return unsettled[result.x > 0.5] if result.success else np.sort(start)
