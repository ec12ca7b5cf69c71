"""One pump that takes more energy than another would for the same work."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from pumpdiag.advice.causes.cause import Cause, cause_of, loss_between, loss_of, share_saved
from pumpdiag.advice.today import Today
from pumpdiag.equations import indicators
from pumpdiag.inputs.station import Station
from pumpdiag.language import _
from pumpdiag.model.fit.fitted import Fitted
from pumpdiag.model.instruments import reading_errors
from pumpdiag.model.records.best import stated_estimates
from pumpdiag.model.station_model import ASSUMED, StationModel
from pumpdiag.model.year import Year, over_the_year, power_of
from pumpdiag.studies.condition.lineups import lineup_names

_LEAST_DIFFERENCE = 0.05  # between two pumps' kWh for each m³, whatever the instruments: this project's judgement
_LEAST_HIDDEN_DIFFERENCE = 0.03  # between the stronger pump and the mean of the turns, on the same meters
_MOST_RIVALS = 2  # that are tried in a pump's place, since each takes a simulated year


def in_place_of(model: StationModel, worse: int, better: int, installed: int) -> StationModel:
    """The model with the better pump doing the worse one's turns, as far as there are enough of it."""
    lineups = []
    for lineup in model.lineups:
        counts = list(lineup.counts)
        counts[better], counts[worse] = min(counts[better] + counts[worse], installed), 0
        lineups.append(replace(lineup, counts=tuple(counts)))
    return replace(model, lineups=tuple(lineups))


def _own_kwh_m3(year: Year, number: int) -> float:
    stints = year.days.stints
    volume = over_the_year(stints, lambda stint: 3600 * stint.duty.counts[number] * stint.duty.flows_m3_s[number])
    return over_the_year(stints, partial(power_of, pump=number)) / volume if volume > 0 else np.inf


def _comparison() -> str:
    return _("Run each pump alone for an hour at the same levels, and read the same energy and flow meters.")


def _first_comparison(fitted: Fitted) -> str:
    """With the place for its result."""
    if any(pump.driver.has_drive for pump in fitted.model.pumps):
        return f"{_comparison()} " + _("Give each pump a log of its own, with the speed.")
    return f"{_comparison()} " + _("Give the readings in [[pump_tests]].")


@dataclass(frozen=True)
class BetterPump:
    worse: int
    better: int
    kwh_m3: float  # of the worse one
    gap: float  # the share of that which the better one would spare
    year: Year  # with the better one in its place
    is_logged: bool  # both of them


def _compared(fitted: Fitted, worse: int, better: int, least_gap: float) -> BetterPump | None:
    model, year, machines = fitted.model, fitted.year, fitted.draft.machines
    other = in_place_of(model, worse, better, machines[better].installed).simulate()
    theirs = _own_kwh_m3(year, worse)
    if any(lineup.counts[worse] and lineup.counts[better] for lineup in model.usual_lineups):
        gap = 1 - _own_kwh_m3(year, better) / theirs
    else:  # they may have run at different flows, so compare them on the same work
        saved_kwh = share_saved(year, other) * year.energy_kwh
        gap = saved_kwh / over_the_year(year.days.stints, partial(power_of, pump=worse))
    if not gap >= least_gap or other.unserved_m3 > year.unserved_m3 + 1:
        return None
    is_logged = {machines[worse].name, machines[better].name} <= fitted.draft.told_apart
    return BetterPump(worse=worse, better=better, kwh_m3=theirs, gap=gap, year=other, is_logged=is_logged)


def _least_gap(station: Station) -> float:
    errors = reading_errors(station.spec, stated_estimates(station)).value
    return max(_LEAST_DIFFERENCE, float(indicators.combined_error(errors.flow, errors.energy)))


def _comparable(fitted: Fitted) -> list[int]:
    """The pumps whose efficiency is known apart from the others'."""
    logged = fitted.draft.told_apart if fitted.model.sources["pump_efficiency"] != ASSUMED else set()
    machines = () if fitted.model.in_series else fitted.draft.machines
    return [number for number, machine in enumerate(machines) if machine.has_efficiency_curve or machine.name in logged]


def better_pumps(fitted: Fitted, station: Station) -> list[BetterPump]:
    """For each pump that runs, another that would do its work with clearly less, if there is one."""
    comparable = sorted(_comparable(fitted), key=partial(_own_kwh_m3, fitted.year))
    least_gap = _least_gap(station)
    found: list[BetterPump] = []
    for worse in comparable:
        if np.isfinite(_own_kwh_m3(fitted.year, worse)):
            for rival in [each for each in comparable if each != worse][:_MOST_RIVALS]:
                if better := _compared(fitted, worse, rival, least_gap):
                    found.append(better)
                    break
    return found


def _unequal(fitted: Fitted, found: BetterPump, today: Today, least_gap: float) -> Cause:
    names, confidence = lineup_names(fitted.model, [1] * len(fitted.model.pumps)), "possible"
    if found.is_logged:
        confidence = "shown" if found.gap >= 2 * least_gap else "likely"
    evidence = _(
        "{worse} takes {theirs:.3f} kWh for each m³. {better} could do its work with {own:.3f}.",
        worse=names[found.worse],
        theirs=found.kwh_m3,
        better=names[found.better],
        own=found.kwh_m3 * (1 - found.gap),
    )
    loss = loss_between(today, fitted.year, found.year)
    check = _comparison() if found.is_logged else _first_comparison(fitted)
    return cause_of("unequal_pumps", confidence, loss, evidence, check, fitted.model.pumps[found.worse].name)


def _unequal_turns(fitted: Fitted, today: Today, least_gap: float) -> Iterator[Cause]:
    """A reading or a short log is of one turn, and the bills are of all. Other loads would not change the flow."""
    draft = fitted.draft
    reading = next((point for point in draft.points if point.source != "totals" and point.specific_energy > 0), None)
    has_standby = any(machine.given.standby for machine in draft.machines)
    if not (reading and draft.totals and has_standby) or len(fitted.model.lineups) > 1 or fitted.model.feeds_directly:
        return
    totals = draft.totals[0]
    dearer, stronger = reading.specific_energy / totals.specific_energy - 1, reading.flow_m3_s / totals.flow_m3_s - 1
    if stronger > 0:  # a weaker pump may be hidden, and a trim that suits the reading would leave it short
        least_gap = _LEAST_HIDDEN_DIFFERENCE
    if abs(dearer) >= least_gap and -stronger / dearer >= 1 / 2:
        evidence = _(
            "The reading or the log gives {read:.3f} kWh for each m³, and the bills {billed:.3f}, at another flow. "
            "Unequal pumps that take turns would do that.",
            read=reading.specific_energy,
            billed=totals.specific_energy,
        )
        loss = loss_of(today, min(abs(dearer), 1 / 2))
        yield cause_of("unequal_pumps", "possible", loss, evidence, _first_comparison(fitted))


def unequal_pumps(fitted: Fitted, station: Station, today: Today) -> list[Cause]:
    if len(_comparable(fitted)) < 2:
        return list(_unequal_turns(fitted, today, _least_gap(station)))
    return [_unequal(fitted, each, today, _least_gap(station)) for each in better_pumps(fitted, station)]
