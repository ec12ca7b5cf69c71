"""Figures of a model: where its pumps run, and what its tank does."""

import numpy as np

from pumpdiag.inputs.tables.times import DAY_S
from pumpdiag.language import _
from pumpdiag.model.pump_group import PumpGroup
from pumpdiag.model.running import filling_a_tank
from pumpdiag.model.station_model import ASSUMED, RARE_LINEUP, StationModel
from pumpdiag.model.year import Year, mean_duty
from pumpdiag.plain import first_positive
from pumpdiag.studies.condition.summary import present_system
from pumpdiag.views.chart import BLUE, GREEN, GREY, ORANGE, PURPLE, RED, Chart, Series
from pumpdiag.views.labels import title
from pumpdiag.views.storage import DAYS_SHOWN, shaded_hours

_FINE_STEP_H = 0.25
_REACH = 1.6  # of the mean flow, to which the curves are drawn


def _labelled(label: str, model: StationModel, *parts: str) -> str:
    return label + (_(" (assumed)") if any(model.sources.get(part) == ASSUMED for part in parts) else "")


def _groups_that_run(model: StationModel, year: Year) -> dict[int, PumpGroup]:
    """By the number of pumps. A direct feed starts more of them when those that usually run fall short."""
    hours = [float(np.sum(stint.hours)) for stint in year.days.stints]
    used = [each for each, own in zip(model.lineups, hours, strict=False) if own > RARE_LINEUP * sum(hours)]
    return {sum(each.counts): model.group(each.counts) for each in reversed(used or model.lineups[:1])}


def duty_chart(model: StationModel, year: Year, frame: Chart | None = None) -> Chart:
    """`frame` is an earlier chart, whose limits this one keeps if its point lies within them."""
    flow, head = mean_duty(year)
    groups = _groups_that_run(model, year)
    shutoff = max(float(np.max(each.at_flow(np.zeros(1)).head_m)) for each in groups.values())
    widest = 1000 * _REACH * first_positive(flow, float(model.demand.daily_m3) / DAY_S)
    highest = 1.2 * max(shutoff, np.nan_to_num(head), float(model.system.static_m), 1)
    if frame and widest / _REACH < frame.xlim[1] and highest / 1.2 < frame.ylim[1]:
        widest, highest = frame.xlim[1], frame.ylim[1]
    flows = np.linspace(0, widest / 1000, 50)
    series = []
    for (count, group), colour in zip(groups.items(), (ORANGE, PURPLE, RED), strict=False):
        heads = group.at_flow(flows).head_m
        label = _("Pump curve") if len(groups) == 1 else _("Pumps running: {n}", n=count)
        series.append(
            Series(
                "line", 1000 * flows, np.where(heads > 0, heads, np.nan), _labelled(label, model, "pump_curves"), colour
            )
        )
    series += [
        Series(
            "line", 1000 * flows, present_system(model, flows), _labelled(_("System curve"), model, "friction"), BLUE
        ),
        Series("marked", [1000 * flow], [head], _("Duty point, on average"), GREEN),
    ]
    heading = (
        _("The pumps run at {flow:,.1f} L/s and {head:,.1f} m", flow=1000 * flow, head=head)
        if flow > 0
        else _("The pumps cannot lift the water")
    )
    return Chart(heading, title("flow_l_s"), title("head_m"), series, xlim=(0, widest), ylim=(0, highest))


def tank_chart(model: StationModel) -> Chart | None:
    """The last days of a fortnight in the busiest month, by when a tank that loses water has shown it."""
    if model.feeds_directly:
        return None
    days, month = filling_a_tank(model, _FINE_STEP_H), int(np.argmax(model.demand.seasons))
    ends = days.day.starts + days.day.hours
    hours = np.ravel(24 * np.arange(-1, DAYS_SHOWN)[:, None] + ends)
    stored = 0 * hours if days.levels_m3 is None else np.ravel(days.levels_m3[-DAYS_SHOWN - 1 :, month])
    series = [
        *shaded_hours([model.supply.peak], _("Peak hours"), RED),
        *shaded_hours(list(model.tank.no_pumping), _("No pumping"), GREY),
        Series(
            "line",
            hours,
            stored,
            _labelled(_("At {speed:.0%} speed", speed=float(model.pumps[0].speed)), model, "tank"),
        ),
    ]
    if days.unserved_m3[month] > 0:
        heading = _("The tank runs dry, and {volume:,.0f} m³ a day are not served", volume=days.unserved_m3[month])
    else:
        heading = _(
            "The tank falls to {volume:,.0f} m³, with {starts:.1f} starts a day",
            volume=days.least_m3[month],
            starts=days.starts[month],
        )
    xlabel = _("Hours, on an assumed demand curve") if model.sources["demand_pattern"] == ASSUMED else _("Hours")
    full = float(model.tank.useful_m3)
    return Chart(heading, xlabel, _("Water stored (m³)"), series, xlim=(0, 24 * DAYS_SHOWN), ylim=(0, 1.05 * full))
