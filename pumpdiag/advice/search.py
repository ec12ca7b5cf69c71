"""The packages that can be adopted, found by adding one measure at a time to the best ones so far."""

from collections.abc import Sequence

import numpy as np

from pumpdiag.advice.measures.catalogue import ON_THE_BILL, ON_THE_MODEL
from pumpdiag.advice.packages import LEAST_CHANCE, LEAST_CHANCE_IN_DOUBT, Packages, Prospect, chance_of
from pumpdiag.equations.water import Array

_BEAM = 3  # packages of each size that are tried with one more measure
_NEARLY = 0.15  # of the best gain: a package with less is not built on


def mean_gain(outcome: Prospect) -> float:
    return float(outcome.worth.gain.mean())


def pays(gain: Array, least_chance: float = LEAST_CHANCE) -> bool:
    return bool(gain[0] > 1e-9 and gain.mean() > 0 and chance_of(gain) >= least_chance)


def _is_in_doubt(outcome: Prospect) -> bool:
    return any(offer.doubt for offer in outcome.offers.values())


def _each_part_pays(packages: Packages, outcome: Prospect) -> bool:
    """A measure may not ride on the others, unless they are unsafe or impossible without it."""
    for id in outcome.offers if len(outcome.offers) > 1 else ():
        rest = packages.of(set(outcome.offers) - {id})
        if rest and not rest.unsafe and not pays(outcome.worth.gain - rest.worth.gain):
            return False
    return True


def _can_be_adopted(packages: Packages, outcome: Prospect) -> bool:
    awaits_a_test = packages.context is not None and any(each.needs_a_test for each in packages.context.causes)
    least_chance = LEAST_CHANCE_IN_DOUBT if awaits_a_test and outcome.worth.investment[0] > 0 else LEAST_CHANCE
    return (
        not outcome.unsafe
        and not _is_in_doubt(outcome)
        and pays(outcome.worth.gain, least_chance)
        and _each_part_pays(packages, outcome)
    )


def _could_add_something(alone: Prospect | None, *, doubts_may_lift: bool) -> bool:
    """Whether it is worth trying beside others. A trim may be possible only once the main is clean."""
    if alone is None:
        return True
    worth = alone.worth
    is_hopeless = np.nanmax(np.r_[worth.gain, -np.inf]) < -worth.investment[0] / 2
    return (doubts_may_lift or not _is_in_doubt(alone)) and not is_hopeless


def _extras(packages: Packages, singles: Sequence[Prospect]) -> list[str]:
    """The measures to try beside others."""
    applies = {id for each in singles for id in each.offers} | set(packages.fixed)
    if applies & {"main_cleaning", "overhaul", "prefer_pump"}:
        applies |= {"impeller_trim", "drive", "right_sized_pump", "fewer_pumps"}
    if not packages.today.is_timed:  # nothing is known to be gained by moving the pumping
        applies -= {"level_rule", "larger_reservoir"}
    rests_a_pump = "prefer_pump" in applies  # the one that is left may not be worn
    return [
        id
        for id in (*ON_THE_MODEL, *ON_THE_BILL)
        if id in applies and _could_add_something(packages.of([id]), doubts_may_lift=rests_a_pump)
    ]


def adoptable(packages: Packages, singles: Sequence[Prospect]) -> list[Prospect]:
    """The best first."""
    found: list[Prospect] = []
    extras, level, best = _extras(packages, singles), list(singles), 0.0
    while level:
        level = sorted((each for each in level if mean_gain(each) > 0), key=mean_gain, reverse=True)
        found += [each for each in level if mean_gain(each) > best and _can_be_adopted(packages, each)]
        best = max(map(mean_gain, found), default=0)
        leaders = [each for each in level if mean_gain(each) >= _NEARLY * best and not _is_in_doubt(each)]
        level = _one_larger(packages, leaders[:_BEAM], extras)
    return sorted(found, key=mean_gain, reverse=True)


def _one_larger(packages: Packages, leaders: Sequence[Prospect], extras: Sequence[str]) -> list[Prospect]:
    larger = {}
    for leader in leaders:
        for id in extras:
            if id not in leader.offers and not any(packages.clash(id, other) for other in leader.offers):
                outcome = packages.of([*leader.offers, id])
                if outcome and (leader.unsafe or mean_gain(outcome) > mean_gain(leader)):
                    larger[frozenset(outcome.offers)] = outcome
    return list(larger.values())
