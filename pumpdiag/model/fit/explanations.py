"""Each set of faults fitted to the records, and the chance that it is the true one.

The chance is the set's odds times its evidence, by Laplace's approximation. So a fault is believed only where it
explains more than the instruments' errors and the maker's tolerance can, and a simpler explanation wins a tie.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy.optimize import least_squares
from scipy.special import softmax

from pumpdiag.equations.water import Array
from pumpdiag.model.fit.faults import WEAR, log_odds
from pumpdiag.model.fit.misfit import Misfit

_STEP = 1e-4  # of an unknown, for its slope
_FURTHEST = 12  # standard deviations: past this, sizes overflow
_MOST_STEPS = 40
_BEAM = 3  # explanations of each size that are tried with one more fault
_OUT_OF_THE_RUNNING = 3  # in log-odds: more faults are tried only beside an explanation this near the best


@dataclass(frozen=True, eq=False)
class Explanation:
    faults: frozenset[str]
    unknowns: dict[str, float]
    chi_square: float  # of the records and of the unknowns together
    measurements: int
    log_odds: float
    slopes: Array  # of the residuals, by residual and unknown
    chance: float = 1.0


def as_unknowns(names: Sequence[str], trials: Array) -> dict[str, Array]:
    """From an array by trial and unknown, a column for each unknown."""
    return dict(zip(names, np.clip(trials, -_FURTHEST, _FURTHEST).T[:, :, None], strict=True))


def residuals_at(
    misfit: Misfit, faults: frozenset[str], names: Sequence[str], trials: Array, as_metered: bool = False
) -> Array:
    return misfit.residuals(faults, as_unknowns(names, trials), as_metered)


def explain(
    misfit: Misfit, faults: frozenset[str], start: Mapping[str, float], as_metered: bool = False
) -> Explanation:
    """The unknowns that best fit the records with these faults."""
    asked: defaultdict[str, float] = defaultdict(float)  # it collects the names that these faults use
    misfit.residuals(faults, asked, as_metered)
    names = list(asked)

    of_records = partial(residuals_at, misfit, faults, names, as_metered=as_metered)

    def residuals(values: Array) -> Array:
        return np.r_[of_records(values[None])[0], values]

    def slopes(values: Array) -> Array:
        moved = of_records(np.r_[values[None], values + _STEP * np.eye(len(values))])
        return np.r_[(moved[1:] - moved[0]).T / _STEP, np.eye(len(values))]

    first = np.array([start.get(name, 0.0) for name in names])
    found = least_squares(residuals, first, slopes, method="lm", x_scale=1.0, ftol=1e-4, max_nfev=_MOST_STEPS)
    jacobian = slopes(found.x)
    log_evidence = -found.cost - np.linalg.slogdet(jacobian.T @ jacobian)[1] / 2
    return Explanation(
        faults=faults,
        unknowns=dict(zip(names, np.clip(found.x, -_FURTHEST, _FURTHEST).tolist(), strict=True)),
        chi_square=2 * float(found.cost),
        measurements=int(jacobian[: -len(names)].any(axis=1).sum()),
        log_odds=float(log_odds(faults, misfit.leeway) + log_evidence),
        slopes=jacobian,
    )


def _still_in_the_running(new: Sequence[Explanation], best_log_odds: float) -> list[Explanation]:
    near = [each for each in new if each.faults and each.log_odds >= best_log_odds - _OUT_OF_THE_RUNNING]
    return sorted(near, key=lambda each: -each.log_odds)[:_BEAM]


def explanations(misfit: Misfit, testable: Sequence[str]) -> tuple[Explanation, ...]:
    """The likeliest first. Each explanation that is still in the running is tried with one fault more, or one less."""
    tried: dict[frozenset[str], Explanation] = {}
    all_worn = frozenset(fault for fault in testable if fault.startswith(WEAR))
    waiting = [frozenset(), *(frozenset({fault}) for fault in testable), all_worn]
    while waiting:
        new = [
            explain(misfit, faults, {})
            for faults in dict.fromkeys(waiting)
            if faults not in tried and np.isfinite(log_odds(faults, misfit.leeway))
        ]
        tried |= {each.faults: each for each in new}
        leaders = _still_in_the_running(new, best_log_odds=max(each.log_odds for each in tried.values()))
        waiting = [each.faults ^ {fault} for each in leaders for fault in testable]
    ranked = sorted(tried.values(), key=lambda each: -each.log_odds)
    chances = softmax([each.log_odds for each in ranked])
    return tuple(replace(each, chance=float(chance)) for each, chance in zip(ranked, chances, strict=True))
