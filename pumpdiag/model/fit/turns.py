"""Which pumps run together, and for what share of the year."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.optimize import brentq
from scipy.special import softmax

from pumpdiag.equations.water import Array, ratio
from pumpdiag.model.fit.machines import Machine
from pumpdiag.model.fit.observations import Observation
from pumpdiag.model.fit.steady_rows import SteadyRows
from pumpdiag.model.station_model import RARE_LINEUP, Lineup, StationModel

# These limits are this project's judgement.
_LEAST_CONTRAST = 0.05  # between lineups, for the bills to tell their shares
_LEAST_SHARE = 0.01  # that the bills can tell from none
_UNSEEN_LINEUP = 1e-6


def usual_turns(
    machines: Sequence[Machine], points: Sequence[Observation], totals: Sequence[Observation], *, is_direct: bool
) -> list[tuple[int, ...]]:
    """What runs, where no log says. Tested pumps take turns, unless only a reading tells which one runs."""
    tested = [each.counts for each in points if each.source == "pump_tests"]
    read = [each.counts for each in points if each.source == "duty"]
    if not tested:
        return [tuple(machine.duty for machine in machines)]
    totals_tell = not is_direct and bool(totals) and totals[0].specific_energy > 0
    return tested if totals_tell else read or tested


def lineups_of(
    machines: Sequence[Machine], steady: SteadyRows | None, turns: Sequence[tuple[int, ...]]
) -> tuple[Lineup, ...]:
    """As a log shows them; or else these turns, in equal shares."""
    if steady is None or not steady.is_whole_station:
        return tuple(Lineup(counts=counts, share=1 / len(turns)) for counts in turns)
    found, all_hours = [], steady.total["hours"].sum()
    for counts, rows in steady.by_lineup():
        flows, share = rows.total["flow_m3_s"], rows.total["hours"].sum() / all_hours
        usual, spread = (flows.mean(), flows.std()) if flows.std() > 0 else (0.0, np.inf)
        found.append(Lineup(counts=counts, share=share, usual_flow_m3_s=usual, flow_spread_m3_s=spread))
    common = [each for each in found if each.share >= min(RARE_LINEUP, max(other.share for other in found))]
    on_duty = tuple(machine.duty for machine in machines)
    if max(sum(each.counts) for each in common) < sum(on_duty):  # a short log may have missed the busy season
        most = steady.total["flow_m3_s"].max()
        usual, spread = (2 * most, most / 100) if most > 0 else (0.0, np.inf)
        common.append(Lineup(counts=on_duty, share=_UNSEEN_LINEUP, usual_flow_m3_s=usual, flow_spread_m3_s=spread))
    total = sum(each.share for each in common)
    return tuple(sorted((replace(each, share=each.share / total) for each in common), key=lambda each: -each.share))


def as_in_the_totals(model: StationModel, totals: Observation) -> StationModel:
    """A short log shows how each lineup runs, and the bills how much each one does over the year.

    The shares are tilted until their mean flow is the bills'; or, with no hours, their mean energy for each m³.
    """
    groups = [model.group(lineup.counts) for lineup in model.lineups]
    true_flows = [group.flow_against(model.system.head) for group in groups]
    flows = np.array(true_flows) * model.flow_meter_factor
    if totals.flow_m3_s > 0:
        amounts, bases, wanted = flows, np.ones_like(flows), totals.flow_m3_s
    else:
        powers = [sum(group.wire_kw(group.at_flow(flow))) for group, flow in zip(groups, true_flows, strict=True)]
        amounts, bases, wanted = np.array(powers), 3600 * flows, totals.kwh_m3
    each = ratio(amounts, bases)
    if not (wanted > 0 and np.ptp(each) > _LEAST_CONTRAST * each.mean()):
        return model
    wanted = np.clip(wanted, each.min() + _LEAST_SHARE * np.ptp(each), each.max() - _LEAST_SHARE * np.ptp(each))

    def shares(tilt: float) -> Array:
        return softmax(np.log([lineup.share for lineup in model.lineups]) + tilt * (each - each.min()) / np.ptp(each))

    tilt = brentq(lambda tilt: shares(tilt) @ amounts / (shares(tilt) @ bases) - wanted, -1e4, 1e4)
    lineups = (replace(lineup, share=float(share)) for lineup, share in zip(model.lineups, shares(tilt), strict=True))
    return replace(model, lineups=tuple(sorted(lineups, key=lambda lineup: -lineup.share)))
