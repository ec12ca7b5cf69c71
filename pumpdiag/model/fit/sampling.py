"""Stations that the records allow, each as often as it is likely."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from pumpdiag.equations.water import Array, Numbers, Values
from pumpdiag.model.fit.control import peak_flow_m3_s
from pumpdiag.model.fit.explanations import Explanation, as_unknowns, explain, residuals_at
from pumpdiag.model.fit.faults import (
    METER_HIGH,
    METER_LOW,
    ODDS,
    WRONG_CURVE,
    WRONG_PIPES,
    meter_factor,
    with_faults,
)
from pumpdiag.model.fit.fitted import Fitted
from pumpdiag.model.fit.misfit import Misfit
from pumpdiag.model.samples import COUNT, around_one, between, generator, stacked
from pumpdiag.model.station_model import ASSUMED, StationModel, Tank

# With no catalogue, a pump's efficiency over a new one's is that of a sound pump or of a poor one: its share, its mean
# and its standard deviation. This is this project's judgement, from the Ontario survey's mean of 0.87.
_SOUND, _POOR = (0.55, 0.95, 0.04), (0.45, 0.78, 0.1)
_FILE_BELIEVED = 2 / 3  # the chance that it holds no mistake
_LEAST_PLAUSIBLE = 1e-3
_ABOUT_THE_LIKELIEST = np.linspace(-1.3, 1.3, 5)  # standard deviations, each for a fifth of the chance
_ASSUMED_TANK = (0.03, 1, 1.5)  # times the likeliest size
_LEAST_DIRECT_SHARE = 0.5  # of an assumed need's static head, against the likeliest
_MOST_MARGIN = 0.25  # of the head, by which pumps on a direct feed may pass an assumed need


@dataclass(frozen=True)
class Sampled:
    model: StationModel
    wattmeter: Numbers  # what it reads over the truth


def _draw(misfit: Misfit, explanation: Explanation, count: int) -> dict[str, Array]:
    """From Laplace's approximation, each draw then moved back to where the model misses the records as it should."""
    names, slopes = list(explanation.unknowns), explanation.slopes
    centre = np.array(list(explanation.unknowns.values()))
    precision, of_records = slopes.T @ slopes, slopes[: -len(names)]
    residuals = partial(residuals_at, misfit, explanation.faults, names)

    # Draws come in opposite pairs, so that their mean is the centre.
    half = generator(" ".join(sorted(explanation.faults))).normal(size=((count + 1) // 2, len(names)))
    normal = np.r_[half, -half][:count]
    steps = np.linalg.solve(np.linalg.cholesky(precision).T, normal.T).T
    trials = centre + steps

    # The model is not linear. One Gauss-Newton step brings a trial nearer to the residuals of a linear one.
    wanted = residuals(centre[None]) + steps @ of_records.T
    missed = residuals(trials) - wanted
    moved = trials - np.linalg.solve(precision, of_records.T @ missed.T).T
    is_nearer = ((residuals(moved) - wanted) ** 2).sum(axis=1) < (missed**2).sum(axis=1)
    return as_unknowns(names, np.where(is_nearer[:, None], moved, trials))


def _like_the_model(model: StationModel, drawn: StationModel, meter: Numbers) -> StationModel:
    """The fitted model with the drawn pumps and pipes. The demand was counted by the flow meter."""
    pumps = tuple(
        replace(pump, scale=other.scale, wear=other.wear) for pump, other in zip(model.pumps, drawn.pumps, strict=True)
    )
    return replace(
        model,
        pumps=pumps,
        system=drawn.system,
        setpoint=replace(drawn.setpoint, full_flow_m3_s=model.setpoint.full_flow_m3_s),
        demand=replace(model.demand, daily_m3=model.demand.daily_m3 * model.flow_meter_factor / meter),
    )


def _of_explanation(model: StationModel, misfit: Misfit, explanation: Explanation, count: int) -> Sampled:
    faults, unknowns = explanation.faults, _draw(misfit, explanation, count)
    meter = misfit.meter(faults, unknowns)
    drawn, found = misfit.at(faults, unknowns)
    drawn = _like_the_model(model, drawn, meter)
    if misfit.is_speed_sought.any():
        speeds = zip(drawn.pumps, found.duty.speeds, misfit.speeds, strict=True)
        pumps = [
            replace(pump, speed=np.mean(each, axis=-1, keepdims=True)) if np.isnan(stated).all() else pump
            for pump, each, stated in speeds
        ]
        drawn = replace(drawn, pumps=tuple(pumps))
    return Sampled(model=drawn, wattmeter=misfit.bias("energy", unknowns))


def plausibility(share_of_new: Values) -> Values:
    """How often a pump has this efficiency, as a share of a new one's."""
    return sum(
        weight / spread * np.exp(-(((share_of_new - mean) / spread) ** 2) / 2)
        for weight, mean, spread in (_SOUND, _POOR)
    )


def _as_stated(explanations: Sequence[Explanation]) -> list[Explanation]:
    """The file is taken at its word, unless a mistake in it is a leading explanation."""
    faithful = [each for each in explanations if not each.faults & {WRONG_PIPES, WRONG_CURVE}]
    return faithful if sum(each.chance for each in faithful) >= _FILE_BELIEVED else list(explanations)


def _with_unseen_meter_faults(fitted: Fitted, misfit: Misfit, share_of_new: float) -> list[Explanation]:
    """With no efficiency curve, a meter that is out shows only in how likely the efficiency is."""
    ranked = _as_stated(fitted.explanations)
    has_no_meter = any(each.method == "wet_well" or each.is_from_the_curve for each in fitted.draft.estimates)
    may_be_out = misfit.errors.flow > 0 and not has_no_meter and not fitted.draft.is_meter_checked
    if may_be_out and METER_LOW not in fitted.chances:
        for fault in (METER_LOW, METER_HIGH):
            other = explain(misfit, ranked[0].faults | {fault}, ranked[0].unknowns)
            ranked.append(replace(other, chance=ranked[0].chance * ODDS[fault]))
    if np.isnan(share_of_new) or any(machine.has_efficiency_curve for machine in fitted.draft.machines):
        return ranked

    def weight(each: Explanation) -> float:
        unknowns = {name: value + _ABOUT_THE_LIKELIEST for name, value in each.unknowns.items()}
        return float(np.mean(plausibility(share_of_new / meter_factor(each.faults, unknowns)))) + _LEAST_PLAUSIBLE

    return [replace(each, chance=each.chance * weight(each)) for each in ranked]


def unseen_meter_factors(share_of_new: Array) -> Array:
    """Samples of what the flow meter reads over the truth, for many stations that have no efficiency curve."""

    def weight(fault: str) -> Array:
        factors = meter_factor({fault}, {fault: _ABOUT_THE_LIKELIEST[:, None]})
        return ODDS[fault] * (np.mean(plausibility(share_of_new / factors), axis=0) + _LEAST_PLAUSIBLE)

    # The three weights lie end to end, and each sample takes the state on which its place falls.
    low, high = weight(METER_LOW), weight(METER_HIGH)
    sound = plausibility(share_of_new) + _LEAST_PLAUSIBLE
    place = between("meter", 0, 0.5, 1) * (low + sound + high)
    size = np.log(around_one("meter's fault", 1))
    if_low, if_high = (meter_factor({fault}, {fault: size}) for fault in (METER_LOW, METER_HIGH))
    factors = np.select([place < low, place > low + sound], [if_low, if_high], 1)
    return np.r_[np.ones_like(factors[:1]), factors[1:]]


def _with_assumed_parts(model: StationModel, fitted: Fitted) -> StationModel:
    likeliest_system = fitted.model.system
    if model.control == "direct" and not fitted.draft.knows_the_system and not fitted.draft.known.valve:
        peak = peak_flow_m3_s(fitted.model.demand)
        head, lift = likeliest_system.needed(peak), likeliest_system.static_m
        left = 1 - np.maximum(between("margin", -_MOST_MARGIN, 0, _MOST_MARGIN), 0)
        if not fitted.draft.known.lift:
            lift = left * between("static share", _LEAST_DIRECT_SHARE * lift, lift, head)
        system = replace(likeliest_system, static_m=lift, resistance=0.0)
        model = replace(
            model, system=replace(system, resistance=np.maximum(left * head - system.needed(peak), 0) / peak**2)
        )
    if model.sources.get("tank") == ASSUMED:
        size, store = between("tank", *_ASSUMED_TANK), model.tank
        model = replace(model, tank=Tank(size * store.useful_m3, size * store.start_below_m3, size * store.reserve_m3))
    return model


def samples_of(fitted: Fitted, share_of_new: float) -> Sampled:
    """`share_of_new` is the measured efficiency over a new set's, or NaN. The first sample is the fitted model."""
    model, misfit = fitted.model, fitted.misfit
    if misfit is None:  # no record: only the maker's tolerance and the errors of the pipe data are known
        unknowns: dict[str, Array] = defaultdict(lambda: np.log(around_one(f"unknown {len(unknowns)}", 1)))
        drawn = _like_the_model(model, with_faults(fitted.draft, (), fitted.leeway, unknowns), 1.0)
        return Sampled(model=_with_assumed_parts(drawn, fitted), wattmeter=1.0)
    ranked = _with_unseen_meter_faults(fitted, misfit, share_of_new)
    chances = np.cumsum([0, *(each.chance for each in ranked)])
    counts = np.diff(np.round((COUNT - 1) * chances / chances[-1])).astype(int).tolist()
    drawn_parts = [
        _of_explanation(model, misfit, each, count) for each, count in zip(ranked, counts, strict=True) if count
    ]
    sampled = stacked([Sampled(model, 1.0), *drawn_parts], [1, *filter(None, counts)])
    return replace(sampled, model=_with_assumed_parts(sampled.model, fitted))
