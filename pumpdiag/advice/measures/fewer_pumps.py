"""Run one pump less in parallel, for longer. Each then works against less friction."""

from dataclasses import replace

import numpy as np

from pumpdiag.advice.measures.less_head import curve_note, doubt_of_less_head, knows_the_need
from pumpdiag.advice.measures.offer import Context, Offer, Setting, duty_settings
from pumpdiag.advice.prices import FREE
from pumpdiag.equations.motors import starts_allowed
from pumpdiag.language import _
from pumpdiag.model.needs import assist_levels_m3
from pumpdiag.model.outlook import outlook_of
from pumpdiag.model.samples import between, likeliest
from pumpdiag.model.station_model import Lineup, StationModel


def _with_at_most(lineup: Lineup, pumps: int) -> Lineup:
    """The pumps that are listed last are the ones that rest."""
    counts = list(lineup.counts)
    while sum(counts) > pumps:
        counts[np.flatnonzero(counts)[-1]] -= 1
    return replace(lineup, counts=tuple(counts))


def _fullest_lineups(model: StationModel, pumps: int) -> tuple[Lineup, ...]:
    """Today's lineups of so many pumps, as if there were no others."""
    fullest = [each for each in model.usual_lineups if sum(each.counts) == pumps]
    time = sum(each.share for each in fullest)
    return tuple(replace(each, share=each.share / time) for each in fullest)


def _assist_settings(context: Context, model: StationModel, pumps: int) -> dict[str, Setting]:
    """Nothing, unless the tank is known and the assist's levels are far enough apart to spare its motor."""
    if not context.spec.reservoir or context.spec.empties_a_wet_well:
        return {}
    start_m3, stop_m3 = (round(likeliest(level)) for level in assist_levels_m3(model))
    one_pump_m3_h = 3600 * likeliest(context.now.flow_m3_s) / pumps
    least_band_m3 = one_pump_m3_h / (4 * starts_allowed(context.size_kw))  # the shortest cycle takes 4 × band / flow
    return {"assist_below_m3": start_m3, "assist_until_m3": stop_m3} if stop_m3 - start_m3 >= least_band_m3 else {}


def fewer_pumps(context: Context, model: StationModel) -> Offer | None:
    """Where the tank is known, the pump that rests still assists the others at a low level."""
    most = max(sum(lineup.counts) for lineup in model.usual_lineups)
    if most < 2 or model.feeds_directly or model.in_series or not knows_the_need(context):
        return None
    fewer = replace(model, lineups=tuple(_with_at_most(each, most - 1) for each in model.lineups))
    note = curve_note(context)
    if assist := _assist_settings(context, model, most):
        store = replace(model.tank, luck=between("luck of the tank", 0, 0.5, 1))
        fewer = replace(fewer, assisted=_fullest_lineups(model, most), tank=store)
        note = " ".join([_("No cost is counted for a level switch on the pump that rests."), note]).strip()
    if context.limits.broken(outlook_of(fewer), has_new_motors=False)["unserved"]:
        return None  # that a station needs all its pumps is no news
    return Offer(
        model=fewer,
        price=FREE,
        settings={"pumps_running": most - 1} | assist | duty_settings(fewer),
        note=note,
        doubt=doubt_of_less_head(context),
    )
