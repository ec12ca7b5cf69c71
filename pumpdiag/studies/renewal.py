"""Which main to lay, or whether to line or double the old one (Martim et al. 2020)."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy.optimize import fixed_point

from pumpdiag.equations import finance, mains
from pumpdiag.equations.curves import PumpCurve
from pumpdiag.equations.materials import MATERIALS, hazen_williams_c
from pumpdiag.equations.pipes import Line, Pipe, System, darcy_factor, line_length, line_velocity, trunk
from pumpdiag.equations.pumps import Running
from pumpdiag.equations.water import HOURS_A_YEAR, Array, hydraulic_kwh
from pumpdiag.inputs.schema import Spec
from pumpdiag.inputs.schema.aims import RenewalSpec
from pumpdiag.inputs.station import Station
from pumpdiag.language import _
from pumpdiag.model.duty_point import meet, wire_kw
from pumpdiag.model.economics import Terms, terms_of
from pumpdiag.model.investments import main_cost
from pumpdiag.model.pipework import is_modelled
from pumpdiag.model.pump_sets import Sets, running
from pumpdiag.model.survey import Survey
from pumpdiag.notices import Noted, Notices, assumed, skipped
from pumpdiag.plain import detail, known, nan

SMOOTH_M = 1e-5  # for Bresse and Prevedello, where the new pipe is given by its C
# These limits are this project's judgement.
_VELOCITIES_M_S = (0.25, 3)  # the sizes on sale that are compared run between these
_ECONOMIC_VELOCITY_M_S = 1.25  # for Bresse's K, where none is given
_LEAST_LINING_GAIN = 0.005  # of the head
_LEAST_PRICE_EXPONENT = 0.01  # prices that hardly rise with the bore give no economic diameter


@dataclass(frozen=True)
class Duties:
    """What the main must carry, and what carrying it costs."""

    flow_m3_s: float
    volume_m3_year: float
    efficiency: float
    price_per_kwh: float
    terms: Terms


@dataclass(frozen=True)
class Option:
    """`keep`, `replace`, `lining` or `parallel`. Figures are with a matched pump, at today's flow and efficiency."""

    option: str
    diameter_mm: float
    investment: float | None
    velocity_m_s: float
    head_m: float
    energy_kwh_year: float
    energy_cost: float  # present value over the life
    life_cycle_cost: float | None
    surge_m: float | None
    surge_head_m: float | None  # with the working head
    pressure_class_m: float | None
    period_s: float | None
    bursts_year: float | None
    old_pump_flow_l_s: float | None = None
    old_pump_head_m: float | None = None
    old_pump_hours_day: float | None = None
    old_pump_energy_kwh_year: float | None = None
    old_pump_extrapolated: bool | None = None
    system: System = detail()


@dataclass(frozen=True)
class Renewal:
    best_diameter_mm: float
    bresse_mm: float | None
    prevedello_mm: float | None
    bresse_k: float | None
    bresse_by_velocity_mm: float
    hours_day: float
    best_option: str
    costs_assumed: bool
    options: tuple[Option, ...]
    pipe: Pipe = detail()  # the best size's
    duties: Duties = detail()


def _sizes(given: RenewalSpec, flow_m3_s: float) -> list[tuple[float, float]]:
    """Nominal and inner diameters: those quoted, or else the ones on sale that run at a likely velocity."""
    if given.options:
        return sorted(
            zip(given.options.diameter_mm, given.options.inner_diameter_mm or given.options.diameter_mm, strict=True)
        )
    low, high = (1000 * mains.bresse_m(mains.bresse_k_for(speed), flow_m3_s) for speed in reversed(_VELOCITIES_M_S))
    return [(size, size) for size in mains.SIZES_MM if low <= size <= max(high, mains.SIZES_MM[0])]


def _new_pipe(given: RenewalSpec, inner_mm: float) -> Pipe:
    c = given.hazen_williams_c or float(hazen_williams_c(given.material, inner_mm / 1000, 0))
    return Pipe(
        length_m=0,
        diameter_m=inner_mm / 1000,
        c=c if given.roughness_mm is None else None,
        roughness_m=(given.roughness_mm or 0) / 1000,
        material=given.material,
    )


def _wave_speed(main: Line, diameter_to_wall: float | None) -> float:
    """In the trunk, with its material's typical wall where none is given. NaN where the material is not known."""
    material = MATERIALS.get(trunk(main)[0].material or "")
    if material is None:
        return np.nan
    return mains.wave_speed(material.modulus_gpa, diameter_to_wall or material.diameter_to_wall)


def _bursts_a_year(main: Line) -> float:
    """NaN unless every pipe is of a material whose rate is known."""
    pipes = [pipe for stage in main for pipe in stage]
    rates = [nan(MATERIALS[pipe.material].bursts_100km_year) if pipe.material else np.nan for pipe in pipes]
    return sum(rate * pipe.length_m for rate, pipe in zip(rates, pipes, strict=True)) / 100_000


def _option(spec: Spec, duties: Duties, kind: str, size: float, system: System, investment: float | None) -> Option:
    given, flow, years = spec.renewal, duties.flow_m3_s, np.arange(duties.terms.years)
    assert given is not None
    volumes = duties.volume_m3_year * (1 + spec.demand.growth_pct / 100 * years)
    flows = np.maximum(flow, volumes / HOURS_A_YEAR / 3600)  # growth first adds hours, and only then flow
    heads = np.maximum(system.head(flows, years), 0)
    kwh = hydraulic_kwh(volumes, heads, spec.specific_weight_n_m3) / duties.efficiency
    yearly_cost = finance.inflated(kwh * duties.price_per_kwh, duties.terms.inflation)
    energy_cost = float(finance.present_value(yearly_cost, duties.terms.discount))
    speed = float(line_velocity(system.main, flow))
    old = max(spec.main, key=lambda pipe: pipe.length_m)
    wall_is_known = old.wall_mm and kind != "replace"
    wave = _wave_speed(system.main, old.diameter_mm / nan(old.wall_mm) if wall_is_known else None)
    surge = mains.joukowsky_m(wave, speed)
    return Option(
        option=kind,
        diameter_mm=size,
        investment=investment,
        velocity_m_s=speed,
        head_m=float(heads[0]),
        energy_kwh_year=float(kwh[0]),
        energy_cost=energy_cost,
        life_cycle_cost=known(nan(investment) + energy_cost),
        surge_m=known(surge),
        surge_head_m=known(heads[0] + surge),
        pressure_class_m=given.pressure_class_m if kind == "replace" else old.pressure_class_m,
        period_s=known(mains.pipe_period_s(line_length(system.main), wave)),
        bursts_year=known(_bursts_a_year(system.main)),
        system=system,
    )


def _life_cycle_cost(option: Option) -> float:
    return np.inf if option.life_cycle_cost is None else option.life_cycle_cost


def _replacements(options: Iterable[Option]) -> list[Option]:
    return [option for option in options if option.option == "replace"]


def _priced_pipes(
    spec: Spec, given: RenewalSpec, length_m: float, flow_m3_s: float
) -> Noted[list[tuple[float, Pipe, float]]]:
    """Each size that has a price: its nominal diameter, its pipe, and the cost of the whole main."""
    notices, priced = Notices(), []
    for size, inner in _sizes(given, flow_m3_s):
        cost = notices.take(main_cost(spec, size, length_m))
        if cost is not None:
            priced.append((size, _new_pipe(given, inner), cost))
    return Noted(priced, notices)


def _doubled(system: System, pipe: Pipe) -> System:
    return replace(system, main=tuple((*stage, replace(pipe, length_m=stage[0].length_m)) for stage in system.main))


def lined(system: System, given: RenewalSpec) -> System:
    """The main cleaned and lined: smoother, and narrower by the lining."""

    def lined_pipe(pipe: Pipe) -> Pipe:
        bore = pipe.diameter_m - 2 * given.lining_mm / 1000
        return replace(pipe, c=max(given.lined_c, pipe.c or 0), diameter_m=bore, age_years=0)

    return replace(system, main=tuple(tuple(map(lined_pipe, stage)) for stage in system.main))


def _options(
    spec: Spec, system: System, duties: Duties, cost_factor: float, *, sizes_only: bool
) -> Noted[list[Option]]:
    given, old_mm = spec.renewal, 1000 * trunk(system.main)[0].diameter_m
    assert given is not None
    priced = _priced_pipes(spec, given, line_length(system.main), duties.flow_m3_s)
    option = partial(_option, spec, duties)
    options = [option("keep", old_mm, system, 0)]
    for size, pipe, cost in priced.value:
        options.append(option("replace", size, mains.relaid(system, pipe, keep_suction=True), cost * cost_factor))
    if priced.value and not sizes_only:
        beside = [
            option("parallel", size, _doubled(system, pipe), cost * cost_factor) for size, pipe, cost in priced.value
        ]
        options.append(min(beside, key=_life_cycle_cost))
    smoother = lined(system, given)
    if smoother.head(duties.flow_m3_s) < (1 - _LEAST_LINING_GAIN) * system.head(duties.flow_m3_s):
        options.append(option("lining", old_mm, smoother, spec.economics.investment.get("main_lining")))
    return Noted(options, priced.notices)


def compare_sizes(
    spec: Spec, system: System, duties: Duties, cost_factor: float = 1, *, sizes_only: bool = False
) -> Noted[Renewal | None]:
    """The economics alone, for any flow and prices."""
    notices, given = Notices(), spec.renewal
    assert given is not None
    options = notices.take(_options(spec, system, duties, cost_factor, sizes_only=sizes_only))
    new = _replacements(options)
    if not new:
        return notices.skip("renewal", _("the price of each size of pipe, as renewal.options"))
    best = min(new, key=_life_cycle_cost)
    hours = min(duties.volume_m3_year / 365 / 3600 / duties.flow_m3_s, 24)
    bores = np.array([trunk(option.system.main)[0].diameter_m for option in new])
    per_metre = np.array([option.investment for option in new]) / line_length(system.main)
    roughness_m = SMOOTH_M if given.roughness_mm is None else given.roughness_mm / 1000
    k, prevedello = _economic_diameters(spec, duties, hours, bores, per_metre, roughness_m)
    k_by_velocity = mains.bresse_k_for(given.economic_velocity_m_s or _ECONOMIC_VELOCITY_M_S)
    result = Renewal(
        best_diameter_mm=best.diameter_mm,
        bresse_mm=k and 1000 * mains.bresse_m(k, duties.flow_m3_s),
        prevedello_mm=prevedello,
        bresse_k=k,
        bresse_by_velocity_mm=1000 * mains.bresse_m(k_by_velocity, duties.flow_m3_s, hours),
        hours_day=hours,
        best_option=min(options, key=_life_cycle_cost).option,
        costs_assumed=given.options is None,
        options=tuple(options),
        pipe=trunk(best.system.main)[0],
        duties=duties,
    )
    return Noted(result, notices)


def _economic_diameters(
    spec: Spec, duties: Duties, hours: float, bores: Array, per_metre: Array, roughness_m: float
) -> tuple[float | None, float | None]:
    """Bresse's K and Prevedello's diameter, from a line and a power law through the prices."""
    terms, flow, weight = duties.terms, duties.flow_m3_s, spec.specific_weight_n_m3
    if len(set(bores)) < 2:
        return None, None
    recovery = finance.capital_recovery(terms.discount, terms.years)
    rising_prices = finance.inflated(np.ones(terms.years), terms.inflation)
    levelised = recovery * finance.present_value(rising_prices, terms.discount)  # the even price, over today's
    kw_year = 365 * hours * duties.price_per_kwh * levelised
    slope = np.polyfit(bores, per_metre, 1)[0]
    exponent, log_cost = np.polyfit(np.log(bores), np.log(per_metre), 1)
    if slope <= 0 or exponent <= _LEAST_PRICE_EXPONENT:
        return None, None

    def bresse_k(guess: float) -> float:
        factor = darcy_factor(flow, mains.bresse_m(guess, flow), roughness_m)
        return mains.bresse_k(slope * recovery, kw_year, factor, duties.efficiency, weight)

    pipe_cost = np.exp(log_cost) * recovery
    prevedello = mains.prevedello_m(flow, pipe_cost, exponent, kw_year, duties.efficiency, roughness_m, weight)
    return float(fixed_point(bresse_k, 1.0, method="iteration")), 1000 * prevedello


def best_while(result: Renewal) -> tuple[float, float]:
    """The multiples of the price of energy between which the best size stays the best."""
    new = _replacements(result.options)
    best = next(option for option in new if option.diameter_mm == result.best_diameter_mm)
    low, high = 0.0, np.inf
    for rival in new:
        saved, extra = best.energy_cost - rival.energy_cost, nan(rival.investment) - nan(best.investment)
        if saved > 0:  # a wider main, which wins once energy is dear enough
            high = min(high, extra / saved)
        elif saved < 0:
            low = max(low, extra / saved)
    return low, high


def with_old_pumps(spec: Spec, option: Option, pumps: list[Running], duties: Duties) -> Option:
    point = meet(spec, pumps, option.system)
    if not point.flow_m3_s:
        return replace(option, old_pump_flow_l_s=0.0)
    each = list(zip(Sets.of(spec).pumps, pumps, point.flows_m3_s, point.heads_m, strict=False))
    kw = sum(
        run.count * wire_kw(run.curve, pump, q, h, run.speed, spec, drive=pump.control == "drive")
        for pump, run, q, h in each
        if q
    )
    hours = duties.volume_m3_year / 3600 / point.flow_m3_s
    return replace(
        option,
        old_pump_flow_l_s=1000 * point.flow_m3_s,
        old_pump_head_m=point.head_m,
        old_pump_hours_day=hours / 365,
        old_pump_energy_kwh_year=known(kw * hours),
        old_pump_extrapolated=any(bool(run.curve.outside(q, run.speed)) for _pump, run, q, _h in each),
    )


def _old_pumps(station: Station, duties: Duties, head_m: float) -> Noted[list[Running]]:
    pumps, duty = running(station), station.spec.duty
    if pumps and all(pump.curve.rated_efficiency for pump in pumps):
        return Noted(pumps)
    shutoff = duty.shutoff_head_m if duty and nan(duty.shutoff_head_m) > head_m else None
    typical = PumpCurve.typical(duties.flow_m3_s, head_m, duties.efficiency, shutoff, wire_to_water=True)
    message = _("The pump has a typical curve, with its best efficiency at today's duty point.")
    return assumed([Running(typical)], "pumps.curve", message)


def _doubt_choice(result: Renewal) -> Notices:
    notices, best = Notices(), result.best_diameter_mm
    sizes = [option.diameter_mm for option in _replacements(result.options)]
    if len(sizes) > 1 and best in (sizes[0], sizes[-1]):
        message = _("The best size, DN {size:g}, is the first or last one priced. Price the next one too.", size=best)
        notices.warn("best_size_at_edge", message)
    for option in result.options:
        matters = option.option == "keep" or (option.option, option.diameter_mm) == ("replace", best)
        if matters and nan(option.surge_head_m) > nan(option.pressure_class_m):
            message = _(
                "A sudden stop could raise the DN {size:g} main to {head:,.0f} m, past its class of {limit:,.0f} m. "
                "This is a screening: commission a transient study.",
                size=option.diameter_mm,
                head=option.surge_head_m,
                limit=option.pressure_class_m,
            )
            notices.warn("surge", message)
    notices.assume("main.wall_mm", _("Surges use each material's typical stiffness and wall, where no wall is given."))
    return notices


def study_renewal(survey: Survey, efficiency: float | None, price_per_kwh: float) -> Noted[Renewal | None]:
    """`efficiency` is today's, wire to water, where that is credible. The price is of a kWh saved."""
    notices, spec, record = Notices(), survey.spec, survey.record
    volume = nan(record.a_year(record.volume_m3)) if record and record.flow_m3_s > 0 else np.nan
    if not (spec.renewal and is_modelled(spec) and record and efficiency and volume > 0 and price_per_kwh > 0):
        needs = _("a [renewal] section, the main, a credible efficiency, the yearly volume and a price of energy")
        return skipped("renewal", needs)
    duties = Duties(
        flow_m3_s=record.flow_m3_s,
        volume_m3_year=volume,
        efficiency=efficiency,
        price_per_kwh=price_per_kwh,
        terms=replace(notices.take(terms_of(spec)), years=spec.renewal.life_years),
    )
    result = notices.take(compare_sizes(spec, survey.system, duties))
    if result is None:
        return Noted(None, notices)
    pumps = notices.take(_old_pumps(survey.station, duties, record.head_m))
    result = replace(result, options=tuple(with_old_pumps(spec, option, pumps, duties) for option in result.options))
    notices.add(_doubt_choice(result))
    return Noted(result, notices)
