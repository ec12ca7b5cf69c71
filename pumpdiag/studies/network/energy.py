"""The user's EPANET model as it stands; and throttled, as it is, and at the best speeds (Rodrigues 2007, 5.2)."""

from dataclasses import dataclass

import pandas as pd

from pumpdiag.equations.curves import PumpCurve
from pumpdiag.equations.water import Array, ratio
from pumpdiag.inputs.epanet import opened, with_schedule
from pumpdiag.inputs.epanet.model import Steps
from pumpdiag.inputs.schema import Spec
from pumpdiag.inputs.schema.records import Network
from pumpdiag.inputs.station import Station
from pumpdiag.language import _, money
from pumpdiag.model.tariff import DEFAULT_PEAK, peak_days_share
from pumpdiag.notices import Noted, Notices, Skipped, skipped
from pumpdiag.plain import detail, known
from pumpdiag.studies.network.audit import Audit, Auditor, is_fatal, peak_hours, report_warnings
from pumpdiag.studies.network.judge import Trial, judge, needs_of
from pumpdiag.studies.network.scenarios import NetworkScenario, Scenarios, hourly_speeds, steps_table
from pumpdiag.studies.network.schedules import MARGIN_M, Proved, Schedules, best_schedules


@dataclass(frozen=True)
class PumpEnergy:
    id: str
    energy_kwh_day: float
    hours_day: float
    volume_m3_day: float


@dataclass(frozen=True)
class NetworkEnergy:
    energy_kwh_day: float
    pumps: tuple[PumpEnergy, ...]
    cost_day: float | None
    steps: pd.DataFrame = detail()


@dataclass(frozen=True)
class Drive:
    throttled: NetworkScenario | None  # this and the next are None where the model cannot be solved as it stands
    current: NetworkScenario | None
    optimal: NetworkScenario | None
    on_off: NetworkScenario | None  # the best at full speed
    spare_pressure_m: float | None  # of the optimal schedule, over its limits
    margin_cost_day: float | None  # of 2 m more; in kWh where there are no prices
    simulated_days: float
    unserved_hours: tuple[int, ...]
    has_tanks: bool
    prices_from: str | None  # `tariff` or `model`; with neither, energy is minimised
    inp: str | None = detail()  # the model with the optimal speeds
    on_off_inp: str | None = detail()
    is_in_doubt: bool = detail()  # the model's efficiency was mistyped
    columns: list[int] = detail()  # of the driven pumps in an audit
    efficiency_points: tuple[Array, Array] | None = detail()  # of the first of them
    curve: PumpCurve = detail()  # fitted to those points

    @property
    def scenarios(self) -> dict[str, NetworkScenario]:
        every = {"throttled": self.throttled, "current": self.current, "optimal": self.optimal}
        every |= {} if self.on_off_inp == self.inp else {"best_on_off": self.on_off}
        return {name: each for name, each in every.items() if each}


def _say_what_was_found(found: Schedules, *, is_today_best: bool) -> Notices:
    notices = Notices()
    if is_today_best:
        notices.warn("no_better_schedule", _("No schedule was found that costs less than the model's own."))
    elif found.unserved_hours:
        names = ", ".join(f"{hour:02}:00" for hour in found.unserved_hours)
        notices.warn("hours_unserved", _("No speed within the limits holds the pressure at {hours}.", hours=names))
    elif found.best is None:
        message = _(
            "No schedule was found that holds the pressures, delivers today's water, keeps to the limit on starts, "
            "and leaves the tanks as full as they began."
        )
        notices.warn("no_schedule", message)
    elif found.fills_a_tank:
        notices.warn("tank_fills", _("The schedule fills a tank. That tank needs a valve that closes its inlet."))
    return notices


def _say_what_it_rests_on(result: Drive, currency: str) -> Notices:
    notices, shown = Notices(), result.optimal or result.current
    if shown and shown.extrapolated_hours:
        message = _(
            "For {hours:.0f} of its {running:.0f} hours the pump works past the last point of its efficiency curve. "
            "The day takes {ours:,.0f} kWh if efficiency goes on falling, as assumed here, "
            "and {theirs:,.0f} kWh if it holds, as EPANET has it.",
            hours=shown.extrapolated_hours,
            running=shown.running_hours,
            ours=shown.energy_kwh_day,
            theirs=shown.epanet_kwh_day,
        )
        notices.warn("efficiency_extrapolated", message)
    if result.spare_pressure_m is None or result.spare_pressure_m >= MARGIN_M:
        return notices
    message = _(
        "The best schedule sits on its pressure limit, with {spare:.1f} m to spare. "
        "An error in the model would break it.",
        spare=result.spare_pressure_m,
    )
    cost = result.margin_cost_day
    if cost is None:
        more = _("No schedule was found with a margin of 2 m.")
    else:
        amounts = {
            "tariff": money(cost, currency),
            "model": _("{cost:,.2f}, at the model's prices", cost=cost),
            None: _("{kwh:,.0f} kWh", kwh=cost),
        }
        more = _("A margin of 2 m would add to each day about {amount}.", amount=amounts[result.prices_from])
    notices.warn("on_the_limit", f"{message} {more}")
    return notices


def _is_allowed(speeds: Array, spec: Network) -> bool:
    running = speeds[speeds > 0]
    return bool(((running >= spec.min_speed_pct / 100) & (running <= spec.max_speed_pct / 100)).all())


def _is_no_worse(today: Trial, best: Proved | None, spec: Network) -> bool:
    """Whether today's operation keeps every limit, and costs no more than the best schedule found."""
    return today.is_valid and _is_allowed(today.speeds, spec) and (best is None or best.trial.total > today.total)


def _scenario_of(schedule: Proved | None, scenarios: Scenarios) -> NetworkScenario | None:
    return scenarios.of(schedule.trial.audit) if schedule else None


def _spare_pressure_m(schedule: Proved | None) -> float | None:
    return max(float(schedule.trial.spare_m.min()), 0) if schedule else None


def _model_of(schedule: Proved | None) -> str | None:
    return schedule.inp if schedule else None


def _drive(station: Station, auditor: Auditor) -> Noted[Drive | None]:
    spec, model, text = station.spec.network, auditor.model, str(station.network)
    assert spec is not None
    pumps = spec.pump or list(model.pumps)
    if not pumps or not spec.min_pressure_m:
        return skipped("drive", _("network.pump and network.min_pressure_m"))
    steps, columns = model.run(), auditor.columns_of(pumps)
    today = None if is_fatal(steps.codes).any() else auditor.audit(steps)
    runs = today.by_hour((steps.speed[:, columns] > 0).any(axis=1)) > 0 if today else False
    needs = needs_of(model, spec, today, runs)
    now = judge(needs, hourly_speeds(today, columns), today) if today else None
    found = best_schedules(text, spec, auditor, needs, pumps, now.speeds if now else None)
    best, scenarios = found.best, Scenarios(auditor, needs, pumps)
    if now and _is_no_worse(now, best, spec):
        best = Proved(trial=now, inp=with_schedule(text, {}, model.clock_s, model.changed_times))
    is_new = best is found.best
    result = Drive(
        throttled=scenarios.of(scenarios.throttled(steps), solved=False) if today else None,
        current=scenarios.of(today) if today else None,
        optimal=_scenario_of(best, scenarios),
        on_off=_scenario_of(found.on_off, scenarios),
        spare_pressure_m=_spare_pressure_m(best) if is_new else None,
        margin_cost_day=found.margin_cost if is_new else None,
        simulated_days=found.simulated_days,
        unserved_hours=found.unserved_hours if is_new else (),
        has_tanks=bool(model.tanks),
        prices_from=auditor.prices_from,
        inp=_model_of(best),
        on_off_inp=_model_of(found.on_off),
        is_in_doubt=model.had_fractions,
        columns=columns,
        efficiency_points=auditor.points[columns[0]],
        curve=auditor.curves[columns[0]],
    )
    notices = _say_what_was_found(found, is_today_best=not is_new)
    notices.add(_say_what_it_rests_on(result, station.spec.tariff.currency))
    return Noted(result, notices)


def _energy_as_it_stands(auditor: Auditor, steps: Steps) -> NetworkEnergy:
    audit, names = auditor.audit(steps), list(auditor.model.pumps)
    kwh, hours, volumes = (audit.daily(each).tolist() for each in (audit.kw, steps.speed > 0, 3600 * steps.flow_m3_s))
    return NetworkEnergy(
        energy_kwh_day=sum(kwh),
        pumps=tuple(
            PumpEnergy(id=name, energy_kwh_day=kwh[at], hours_day=hours[at], volume_m3_day=volumes[at])
            for at, name in enumerate(names)
        ),
        cost_day=float(audit.daily(audit.cost)) if auditor.prices_from else None,
        steps=steps_table(audit, names, priced=bool(auditor.prices_from)),
    )


def _skip_both(needs: str) -> Notices:
    return Notices(skipped=[Skipped("network", needs), Skipped("drive", needs)])


def study_network(station: Station, method: str | None = None) -> Noted[tuple[NetworkEnergy | None, Drive | None]]:
    """The model's energy as it stands, and its best speeds."""
    spec = station.spec
    if spec.network is None or station.network is None:
        return Noted((None, None), _skip_both(_("an EPANET model, as network.file")))
    with opened(station.network, spec.network.file) as model:
        steps, auditor, energy = model.run(), Auditor(model, spec, "epanet"), None
        notices = report_warnings(model, steps, spec.network.file)
        if is_fatal(steps.codes).any() or not model.pumps:
            notices.skip("network", _("a model with pumps that EPANET solves without an unbalanced or unstable step"))
        else:
            energy = _energy_as_it_stands(auditor, steps)
        if model.days % 1 or model.is_snapshot:
            message = _("The model does not span whole days, so its figures are carried to 24 hours.")
            notices.assume("network.duration", message)
    with opened(station.network, spec.network.file, by_the_hour=True) as model:
        drive = notices.take(_drive(station, Auditor(model, spec, method)))
    if energy or drive:
        notices.add(auditor.notices)
    return Noted((energy, drive), notices)


def peak_share(spec: Spec, audit: Audit) -> float | None:
    in_peak = peak_hours(spec.tariff.peak or DEFAULT_PEAK)
    energy = audit.by_hour(audit.kw.sum(axis=1))
    return known(ratio(energy[in_peak].sum(), energy.sum()) * peak_days_share(spec.tariff))
