"""What a changed station must still do. Where today's already passes a limit, a change may only not make that worse."""

from dataclasses import dataclass, replace

import numpy as np

from pumpdiag.equations.pipes import line_velocity
from pumpdiag.equations.water import Values, ratio
from pumpdiag.inputs.schema import Spec
from pumpdiag.language import N_, _
from pumpdiag.model.needs import assist_levels_m3, busiest_day
from pumpdiag.model.outlook import Outlook
from pumpdiag.model.pump_sets import Sets
from pumpdiag.model.samples import likeliest
from pumpdiag.model.station_model import StationModel
from pumpdiag.model.survey import Survey
from pumpdiag.plain import nan
from pumpdiag.studies.catalogue import NPSH_MARGIN_M
from pumpdiag.studies.hydraulics import npsh_at
from pumpdiag.studies.storage.candidates import least_velocity

# These limits are this project's judgement.
_SURELY = 0.975  # the share of the samples that must serve the demand
_PROBABLY = 0.8  # and that must keep each other limit
_SLACK = 0.005  # against today's, for rounding
_UNKNOWN_MOTOR = 1.1  # a motor of unknown rating carries this much more than today
_MOST_FLOW = 1.35  # of the best-efficiency flow: past it the NPSH that a pump needs rises steeply

REASONS = {
    "unserved": N_("It could leave the busiest day unserved."),
    "overflow": N_("The wet well could overflow."),
    "overload": N_("It could overload a motor."),
    "cavitation": N_("A pump could cavitate."),
    "too_slow": N_("The water would run too slowly to keep the main clean."),
    "well": N_("It would take the well past its limits."),
}


@dataclass(frozen=True)
class OperatingLimits:
    today: Outlook
    motor_load: float | None  # that the motors may carry; None where their rating is not known
    npsh_m: float  # available before the suction's loss; NaN where not known
    least_flow_m3_s: float
    well_flows_m3_s: tuple[float, float]

    def broken(self, after: Outlook, *, has_new_motors: bool) -> dict[str, Values]:
        """For each limit, whether too many samples break it."""
        today, more, less = self.today, 1 + _SLACK, 1 - _SLACK
        load = after.motor_load
        most_load = np.maximum(self.motor_load or _UNKNOWN_MOTOR * today.motor_load, today.motor_load)
        if has_new_motors:  # a supplier sizes them for the pumps that are ordered, whatever the records' errors
            load, most_load = load[..., :1, :], np.ones(1)
        least, most = self.well_flows_m3_s
        needs_more_npsh = after.npsh_needed_m > np.maximum(self.npsh_m - NPSH_MARGIN_M, more * today.npsh_needed_m)
        others = {
            "overload": load > more * most_load,
            "cavitation": needs_more_npsh | (after.far_right > more * np.maximum(_MOST_FLOW, today.far_right)),
            "too_slow": after.flow_m3_s < less * np.minimum(self.least_flow_m3_s, today.flow_m3_s),
            "well": (after.flow_m3_s < less * np.minimum(least, today.flow_m3_s))
            | (after.flow_m3_s > more * np.maximum(most, today.flow_m3_s)),
        }
        unserved = ~(after.reserve >= less * np.minimum(today.reserve, 1))
        found = {"unserved": _too_often(unserved, _SURELY)}
        return found | {name: _too_often(each, _PROBABLY) for name, each in others.items()}


def _too_often(breaks: Values, least_share: float) -> Values:
    """Whether the likeliest sample breaks a limit, or fewer than this share of the samples keep it."""
    return breaks[..., 0, 0] | (breaks.mean(axis=(-2, -1)) > 1 - least_share)


def _well_flows(spec: Spec, model: StationModel) -> tuple[float, float]:
    """The least flow that fits the permitted hours, and the most that the permit and the safe level allow."""
    well = spec.well
    if well is None:
        return 0, np.inf
    least = float(model.demand.daily_m3) / 3600 / (well.permitted_hours_per_day or np.inf)
    by_level = ratio(nan(well.max_dynamic_depth_m) - well.static_depth_m, model.system.drawdown_m_per_flow)
    return least, float(np.nanmin([np.inf, by_level, nan(well.permitted_flow_m3_s)]))


def limits_of(survey: Survey, model: StationModel, today: Outlook) -> OperatingLimits:
    spec, system, sets = survey.spec, survey.system, Sets.of(survey.spec)
    flow = likeliest(today.flow_m3_s)
    npsh = spec.drive.npsh_available_m or nan(npsh_at(spec, system, flow).value)
    least_flow = 0
    if system.main and (spec.water == "sewage" or not model.feeds_directly):
        least_flow = flow * least_velocity(spec) / line_velocity(system.main, flow)
    return OperatingLimits(
        today=today,
        motor_load=sets.lead.service_factor if sets.rated_kw else None,
        npsh_m=npsh + float(model.system.suction(flow)),
        least_flow_m3_s=float(least_flow),
        well_flows_m3_s=_well_flows(spec, model),
    )


def _by_the_assist_alone(model: StationModel) -> StationModel:
    """As if no pump ran until the assist does. The real tank holds more than this one."""
    start_m3, stop_m3 = assist_levels_m3(model)
    store = replace(model.tank, start_below_m3=start_m3, useful_m3=stop_m3)
    return replace(model, lineups=model.assisted, assisted=(), control="float_switch", tank=store)


def serves_the_busiest_day(before: StationModel, after: StationModel) -> bool:
    """The last word is the full simulation's, with every day as busy as the busiest."""

    def unserved_share(model: StationModel) -> float:
        demand = replace(model.demand, seasons=(busiest_day(model.demand),) * 12)
        year = replace(model, demand=demand).simulate()
        return year.unserved_m3 / (year.volume_m3 + year.unserved_m3)

    short = unserved_share(after)
    if after.assisted:
        short = min(short, unserved_share(_by_the_assist_alone(after)))
    return short < 1e-6 or short <= unserved_share(before) + _SLACK


def reason_for(limit: str, spec: Spec) -> str:
    return _(REASONS["overflow" if limit == "unserved" and spec.empties_a_wet_well else limit])
