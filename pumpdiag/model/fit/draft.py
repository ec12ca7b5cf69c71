"""The model before the fit: the station as its file describes it, with typical parts where it says nothing."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from pumpdiag.equations.water import hydraulic_kw
from pumpdiag.inputs.tables.times import DAY_S
from pumpdiag.language import _
from pumpdiag.model.demand import DemandCurve
from pumpdiag.model.fit.control import (
    control_in_use,
    feeds_directly,
    peak_flow_m3_s,
    supply_of,
    tank_in_use,
    year_demand,
)
from pumpdiag.model.fit.doubts import doubts_of
from pumpdiag.model.fit.draft_pumps import draft_pump
from pumpdiag.model.fit.draft_system import STATIC_SHARE, Known, draft_system
from pumpdiag.model.fit.machines import Machine, machines_of
from pumpdiag.model.fit.observations import (
    Observation,
    hides_the_turns,
    is_informative,
    mean_of,
    of_logs,
    of_pump_tests,
    of_reading,
    of_totals,
    with_totals,
    without_outdated,
)
from pumpdiag.model.fit.steady_rows import SteadyRows, steady_rows
from pumpdiag.model.fit.turns import lineups_of, usual_turns
from pumpdiag.model.meter import Metered
from pumpdiag.model.pump_sets import USUAL_EFFICIENCY, Sets
from pumpdiag.model.station_model import ASSUMED, FITTED, Lineup, Setpoint, StationModel, YearDemand
from pumpdiag.model.survey import Survey, meter_of_the_peak
from pumpdiag.notices import Estimate, Noted, Notices, assumed
from pumpdiag.plain import first_positive, nan

# These defaults are this project's judgement.
RUNNING_SHARE = 0.75  # of the day, only to guess a flow from a volume


@dataclass(frozen=True)
class Draft:
    model: StationModel
    machines: tuple[Machine, ...]
    points: tuple[Observation, ...]
    totals: tuple[Observation, ...]  # all of them, with those that `points` leaves out
    steady: SteadyRows | None
    known: Known
    doubts: tuple[str, ...]
    estimates: tuple[Estimate, ...]
    usual_flow_m3_s: float
    usual_head_m: float
    is_meter_checked: bool

    @property
    def told_apart(self) -> set[str]:
        """The names of the pumps that a log or a test tells from the others."""
        is_shown = np.zeros(len(self.machines), bool)
        if self.steady:
            is_metered = np.isfinite(self.steady.powers_kw).any(axis=0) | (self.steady.counts.min(axis=0) == 0)
            is_shown = is_metered & self.steady.counts.any(axis=0)
        for point in self.points:
            if point.source == "pump_tests":
                is_shown[point.counts.index(1)] = True
        return {each.name for each, shown in zip(self.machines, is_shown, strict=True) if shown and each.name}

    def shows(self, number: int) -> bool:
        """Whether this pump ran in any record."""
        return any(point.counts[number] for point in self.points)

    @property
    def has_energy(self) -> bool:
        """Whether any record gives a power, or an energy for each m³."""
        return any(point.specific_energy > 0 or point.power_kw > 0 for point in self.points)

    @property
    def has_a_head(self) -> bool:
        return any(point.head_m > 0 for point in self.points)

    @property
    def has_an_unchecked_meter(self) -> bool:
        """Whether the flows are from a meter that may be far out."""
        has_flows = any(each.flow_m3_s > 0 or each.kwh_m3 > 0 for each in self.points)
        is_by_a_wet_well = any(each.method == "wet_well" for each in self.estimates)
        return has_flows and not is_by_a_wet_well and not self.is_meter_checked

    @property
    def knows_the_system(self) -> bool:
        return self.known.lift and self.known.main


def usual_point(survey: Survey, points: Sequence[Observation]) -> tuple[float, float]:
    """A flow and a head to start from: as measured, or else the best guess that the other figures allow."""
    spec, record, system = survey.spec, survey.record, survey.moving_system
    head, power, kwh_m3 = (mean_of(points, each) for each in ("head_m", "power_kw", "specific_energy"))
    kw_per_flow_and_head = hydraulic_kw(1, 1, spec.specific_weight_n_m3) / USUAL_EFFICIENCY
    daily_m3 = first_positive(
        nan(record.a_year(record.volume_m3)) / 365 if record else np.nan, nan(spec.demand.daily_volume_m3)
    )
    flow = first_positive(
        mean_of(points, "flow_m3_s"),
        power / kwh_m3 / 3600,
        record.flow_m3_s if record and record.estimates else np.nan,
        survey.curves.flow_l_s / 1000 if survey.curves else np.nan,
        power / kw_per_flow_and_head / first_positive(head, system.static_m / STATIC_SHARE),
        daily_m3 / DAY_S / RUNNING_SHARE if points else np.nan,
    )
    by_pipes = float(system.head(flow)) if flow > 0 and (spec.main or survey.curves) else np.nan
    by_energy = first_positive(power / flow, 3600 * kwh_m3) / kw_per_flow_and_head
    logged = record.head_m if record and record.estimates else np.nan
    return flow, first_positive(head, by_pipes, logged, system.static_m / STATIC_SHARE, by_energy)


def _may_be_older(survey: Survey) -> set[str]:
    """The sources that may be from before the monthly records. A reading has no date."""
    months, aligned = survey.station.monthly, survey.recent.aligned
    if months is None:
        return set()
    is_log_older = aligned is not None and aligned.total["wall_s"].max() < months.index[0].start_time.timestamp()
    return ({"logs"} if is_log_older else set()) | ({"duty"} if survey.recent.since else set())


def _points(
    survey: Survey,
    machines: Sequence[Machine],
    steady: SteadyRows | None,
    turns: Sequence[Observation],
    totals: Sequence[Observation],
    is_direct: bool,
) -> Noted[list[Observation]]:
    """Of the station as it usually runs. `turns` are the tests of pumps that run alone then too."""
    notices, logged = Notices(), [*(of_logs(steady) if steady else ()), *turns]
    finer = list(filter(is_informative, [*logged, of_reading(survey.spec, survey.system, machines, logged)]))
    is_one_point = not is_direct and all(
        sum(each.counts) >= Sets.of(survey.spec).count for each in logged if each.is_whole_station
    )
    if is_one_point:
        finer = notices.take(without_outdated(finer, totals, _may_be_older(survey)))
    return Noted(notices.take(with_totals(finer, totals, is_one_point=is_one_point)), notices)


def _for_all_the_duty_pumps(demand: YearDemand, survey: Survey, steady: SteadyRows | None) -> YearDemand | None:
    """Where the year's volume is only that of the logged pumps, and others run beside them."""
    is_from_the_log = survey.record and survey.record.source == "logs" and survey.station.monthly is None
    if steady is None or steady.is_whole_station or not is_from_the_log or survey.spec.demand.daily_volume_m3:
        return None
    return replace(demand, daily_m3=demand.daily_m3 * Sets.of(survey.spec).count / steady.counts.sum(axis=1).mean())


def _lineups(
    machines: Sequence[Machine], steady: SteadyRows | None, turns: Sequence[tuple[int, ...]]
) -> Noted[tuple[Lineup, ...]]:
    lineups = lineups_of(machines, steady, turns)
    if steady or len(turns) == 1:
        return Noted(lineups)
    message = _("The tested pumps take turns, in equal shares unless the totals show others.")
    return assumed(lineups, "pump_tests", message)


def _least_speed(survey: Survey, points: Sequence[Observation]) -> float:
    """As the file allows, unless a record shows a lower one."""
    recorded = [speed for point in points for speed in point.speeds if speed > 0]
    return min([survey.spec.drive.min_speed_pct / 100, *recorded])


def draft_of(
    survey: Survey, demand: DemandCurve | None, metered: Metered | None, *, with_logs: bool = True
) -> Noted[Draft | None]:
    notices, station, spec, aligned = Notices(), survey.station, survey.spec, survey.recent.aligned
    machines = machines_of(station, aligned)
    steady = steady_rows(station, aligned, machines) if aligned else None
    is_direct, is_control_shown = feeds_directly(survey, steady)
    steady = steady if with_logs and not hides_the_turns(spec, aligned) else None
    totals = tuple(filter(is_informative, of_totals(station, aligned, machines)))
    tests, runs_alone = of_pump_tests(spec, machines), Sets.of(spec).count == 1
    points = notices.take(_points(survey, machines, steady, tests if runs_alone else [], totals, is_direct))
    steady = steady if any(point.source == "logs" for point in points) else None
    flow, head = usual_point(survey, points)
    if np.isnan(flow + head):
        return Noted(None)
    year, sources = year_demand(survey, demand, is_direct, flow)
    if whole := _for_all_the_duty_pumps(year, survey, steady):
        year, sources["demand_volume"] = whole, ASSUMED
    peak_meter = meter_of_the_peak(survey, metered)
    sources["control"] = FITTED if is_control_shown and (is_direct or peak_meter) else ASSUMED
    peak = peak_flow_m3_s(year) if is_direct else 0.0
    system, known_parts = draft_system(survey, points, flow, head)
    lineups = notices.take(_lineups(machines, steady, usual_turns(machines, points, totals, is_direct=is_direct)))
    points += [] if runs_alone else tests
    pumps = [draft_pump(spec, machines, at, points, (flow, head), peak) for at in range(len(machines))]
    model = StationModel(
        name=station.name,
        pumps=tuple(pumps),
        lineups=lineups,
        in_series=spec.arrangement == "series",
        system=system,
        control=control_in_use(spec, is_direct, peak_meter),
        tank=tank_in_use(survey, year, flow),
        setpoint=Setpoint(full_flow_m3_s=peak),
        least_speed=_least_speed(survey, points),
        demand=year,
        supply=supply_of(spec.tariff, metered),
        sources=sources,
    )
    draft = Draft(
        model=model,
        machines=machines,
        points=tuple(points),
        totals=totals,
        steady=steady,
        known=replace(known_parts, control=is_control_shown),
        doubts=tuple(doubts_of(station, points, steady)),
        estimates=survey.estimates,
        usual_flow_m3_s=flow,
        usual_head_m=head,
        is_meter_checked=spec.meter_check is not None,
    )
    return Noted(draft, notices)
