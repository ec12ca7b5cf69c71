"""Does a drive pay? It is set against throttling, on-off running and a right-sized pump (Rodrigues 2007, ch. 5)."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from pumpdiag.equations import motors
from pumpdiag.equations.curves import GOOD_FLOW_RANGE, PumpCurve, relative_head
from pumpdiag.equations.pipes import System
from pumpdiag.equations.pumps import Running, in_parallel, speed_for
from pumpdiag.equations.statistics import weighted_mean
from pumpdiag.equations.water import Values, hydraulic_kw, ratio
from pumpdiag.inputs.schema import Spec
from pumpdiag.inputs.schema.plant import Pump
from pumpdiag.inputs.station import Station
from pumpdiag.language import _
from pumpdiag.model.duty_point import wire_kw
from pumpdiag.model.pump_sets import Sets, running
from pumpdiag.model.records.record import PumpingRecord
from pumpdiag.model.survey import Survey
from pumpdiag.notices import Noted, Notices, assumed, skipped
from pumpdiag.plain import detail, known, nan
from pumpdiag.studies.assessment import Assessment, stated_target
from pumpdiag.studies.drives.drive_trial import DriveTrial
from pumpdiag.studies.drives.load import ONE_POINT, Load, load_of

SMALL_MOTOR_CV = 10  # Rodrigues (2007), chapter 6
# The thesis names its other criteria, but not their limits. These are this project's judgement.
LEAST_GAIN = 0.10  # a drive must beat the best fixed speed by this, to repay its cost and upkeep
DEEPEST_TRIM = 0.8
FLAT_RISE_PCT = 10
HIGH_STATIC_PCT = 70
LEAST_FLOW_PCT = 50
_MOST_SPEED = 1.03  # of the rated one, for the errors of the curve
_MOST_PUMP_EFFICIENCY = 0.93
_HEAD_MET, _FLOW_MET = 0.98, 0.999  # of what is needed
_MOST_OVER_METERED = 1.1  # a scenario of today that uses more than this is put aside for the meter's figure
_MOST_EXTRAPOLATED = 0.05  # of the time


@dataclass(frozen=True)
class Scenario:
    """`throttled`, `on_off`, `drive`, `trimmed`, `right_sized`, or `offer` for a catalogue pump."""

    scenario: str
    name: str | None
    specific_energy_kwh_m3: float | None
    saving_pct: float | None  # against today
    feasible: bool
    remark: str
    most_kw: float | None = None


@dataclass(frozen=True)
class SpeedControl:
    verdict: str  # `drive` or `no_drive`
    best_fixed: str
    gain_pct: float  # of the drive over the best fixed speed
    scenarios: tuple[Scenario, ...]
    least_speed_pct: float
    most_speed_pct: float
    extrapolated_pct: float  # of the time
    static_share_pct: float | None
    curve_rise_pct: float  # shut-off head over the head at the highest flow
    least_flow_pct: float  # of the best-efficiency flow at that speed
    motor_cv: float | None
    has_drive: bool
    curve_assumed: bool
    curve: PumpCurve = detail()
    load: Load = detail()


def _typical_curve(station: Station, record: PumpingRecord, efficiency: float) -> PumpCurve:
    sets, duty, pumps = Sets.of(station.spec), station.spec.duty, running(station)
    speed, shutoff = sets.lead.speed, nan(duty.shutoff_head_m if duty else None)
    typical = PumpCurve.typical(
        record.flow_m3_s / (record.sets_running or sets.count) / speed,
        record.head_m / speed**2,
        efficiency,
        shutoff / speed**2 if shutoff > record.head_m else None,
        wire_to_water=True,
    )
    return replace(typical, rated_head=pumps[0].curve.rated_head) if pumps else typical


def _curve(
    station: Station, record: PumpingRecord, assessment: Assessment, field: DriveTrial | None
) -> Noted[PumpCurve | None]:
    """The catalogue's, or the one that the logs show, or a typical one through the duty point."""
    clouds = sorted(field.clouds.values(), key=lambda cloud: -len(cloud.readings)) if field else []
    curves = [*(pump.curve for pump in running(station)[:1]), *(cloud.curve for cloud in clouds)]
    if found := next((curve for curve in curves if curve and curve.rated_efficiency), None):
        return Noted(found)
    lead, efficiency = Sets.of(station.spec).lead, nan(assessment.efficiency_pct) / 100
    if not efficiency > 0 or (lead.control == "drive" and lead.speed == 1):
        return Noted(None)
    message = _("The pump has a typical curve, with its best efficiency at today's duty point.")
    return assumed(_typical_curve(station, record, efficiency), "pumps.curve", message)


class _Scenarios:
    """Each way of serving one load, as kWh for each m³ of it."""

    def __init__(self, spec: Spec, curve: PumpCurve, load: Load) -> None:
        self.spec, self.curve, self.load, self.pump = spec, curve, load, Sets.of(spec).lead
        if load.fills_a_tank:
            self.load = self._cheapest_row()

    def _cheapest_row(self) -> Load:
        """A drive that fills a tank may take the one flow that costs least."""
        load, (_speeds, kw) = self.load, self.driven()
        best = [int(np.argmin(np.nan_to_num(kw / load.flow_m3_s, nan=1e99)))]
        return replace(
            load,
            flow_m3_s=load.flow_m3_s[best],
            head_m=load.head_m[best],
            hours=load.hours[best],
            count=load.count[best],
        )

    def per_m3(self, kw: Values) -> float:
        weights = self.load.hours * self.load.count
        return float((kw * weights).sum() / (3600 * self.load.flow_m3_s * weights).sum())

    def driven(self) -> tuple[Values, Values]:
        """Speed and power. Under the least speed, a valve burns the rest."""
        flow = self.load.flow_m3_s
        speed = np.maximum(speed_for(self.curve, flow, self.load.head_m), self.spec.drive.min_speed_pct / 100)
        return speed, wire_kw(self.curve, self.pump, flow, self.curve.head(flow, speed), speed, self.spec, drive=True)

    def fixed(self, curve: PumpCurve, pump: Pump | None = None) -> Values:
        flow = self.load.flow_m3_s
        head = np.fmax(curve.head(flow), self.load.head_m)
        return wire_kw(curve, pump or self.pump, flow, head, 1.0, self.spec, drive=False)

    def on_off(self, system: System) -> float:
        count = round(float(self.load.count.max()))
        point = in_parallel([Running(self.curve, 1, count)], system.head)
        each = point.flows_m3_s[0]
        if count * each < _FLOW_MET * weighted_mean(self.load.flow_m3_s * self.load.count, self.load.hours):
            return np.nan
        return float(wire_kw(self.curve, self.pump, each, point.head_m, 1.0, self.spec, drive=False) / (3600 * each))

    def right_sized(self, efficiency: float) -> Values:
        """A typical pump whose highest flow lies just right of its best efficiency, as the thesis advises."""
        flow = self.load.flow_m3_s
        best = flow.max() / (GOOD_FLOW_RANGE[1] if np.ptp(flow) else 1)
        head = (self.load.head_m / relative_head(flow / best)).max()
        return self.fixed(PumpCurve.typical(best, head, efficiency, wire_to_water=True), Pump())

    def scenario(
        self, kind: str, kw: Values, *, fits: bool = True, remark: str = "", name: str | None = None
    ) -> Scenario:
        """Its saving is for `_with_savings` to give."""
        energy = self.per_m3(kw)
        return Scenario(
            scenario=kind,
            name=name,
            specific_energy_kwh_m3=known(energy),
            saving_pct=None,
            feasible=bool(fits and energy > 0),
            remark=remark,
            most_kw=known(np.max(kw * self.load.count)),
        )


def _offers(each: _Scenarios, assessment: Assessment) -> Iterator[Scenario]:
    spec, load = each.spec, each.load
    available = spec.drive.npsh_available_m or assessment.npsh_available_m
    for offer in spec.drive.offers:
        efficiency = hydraulic_kw(offer.flow_m3_s, offer.head_m, spec.specific_weight_n_m3) / offer.power_kw
        curve = PumpCurve.typical(offer.flow_m3_s, offer.head_m, efficiency)
        remark, fits = "", True
        if efficiency > _MOST_PUMP_EFFICIENCY:
            remark, fits = _("its flow, head and power mean an efficiency that is not credible"), False
        elif not (curve.head(load.flow_m3_s) >= _HEAD_MET * load.head_m).all():
            remark, fits = _("too small for the highest flow"), False
        elif offer.npshr_m and available:
            fits = offer.npshr_m <= available
            remark = _("NPSH: needs {needed:.2f} m, has {available:.2f} m", needed=offer.npshr_m, available=available)
        elif offer.npshr_m:
            remark = _("NPSH not checked")
        yield each.scenario("offer", each.fixed(curve, Pump()), fits=fits, remark=remark, name=offer.name)


def _on_off(each: _Scenarios, system: System, record: PumpingRecord) -> Iterator[Scenario]:
    fills_a_tank = each.load.fills_a_tank
    if np.isnan(system.static_m) or not (each.spec.main or fills_a_tank):
        return
    pipes = system.opened().through(record.flow_m3_s, record.head_m) if fills_a_tank else system.opened()
    energy = each.on_off(pipes)
    stores = fills_a_tank or each.spec.reservoir is not None or each.spec.empties_a_wet_well
    yield Scenario(
        scenario="on_off",
        name=None,
        specific_energy_kwh_m3=known(energy),
        saving_pct=None,
        feasible=stores and energy > 0,
        remark="" if stores else _("needs a reservoir"),
    )


def _all_scenarios(
    each: _Scenarios, system: System, record: PumpingRecord, assessment: Assessment, new_efficiency: float
) -> list[Scenario]:
    (speeds, driven), curve = each.driven(), each.curve
    trim = float(min(np.max(speed_for(curve, each.load.flow_m3_s, each.load.head_m)), 1))
    speed_range = _("{least:.0%} to {most:.0%} of rated speed", least=speeds.min(), most=speeds.max())
    if round(speeds.min(), 2) == round(speeds.max(), 2):
        speed_range = _("{speed:.0%} of rated speed", speed=speeds.max())
    cut = _("impeller cut to {share:.0%}", share=trim)
    return [
        each.scenario("throttled", each.fixed(curve)),
        *_on_off(each, system, record),
        each.scenario("drive", driven, fits=speeds.max() <= _MOST_SPEED, remark=speed_range),
        each.scenario("trimmed", each.fixed(curve.trimmed(trim)), fits=trim >= DEEPEST_TRIM, remark=cut),
        each.scenario("right_sized", each.right_sized(new_efficiency)),
        *_offers(each, assessment),
    ]


def _energy_of(scenarios: Sequence[Scenario], kind: str) -> float:
    return nan(next(each.specific_energy_kwh_m3 for each in scenarios if each.scenario == kind))


def _with_savings(each: _Scenarios, scenarios: Sequence[Scenario], record: PumpingRecord) -> tuple[Scenario, ...]:
    if each.pump.control == "drive":
        today = _energy_of(scenarios, "drive")
    else:
        today = _energy_of(scenarios, "on_off" if each.load.fills_a_tank else "throttled")
        if record.source not in ONE_POINT and today > _MOST_OVER_METERED * record.specific_energy:
            today = record.specific_energy  # nothing can be saved that is not used today
    shares = (ratio(nan(one.specific_energy_kwh_m3), today) for one in scenarios)
    return tuple(
        replace(one, saving_pct=known(100 * (1 - share))) for one, share in zip(scenarios, shares, strict=True)
    )


def _best_fixed(scenarios: Sequence[Scenario], load: Load) -> Scenario:
    """A new pump is also a more efficient one. That gain is not the drive's rival: a drive could turn it too."""
    rivals = ("throttled", "on_off", "trimmed") + (() if load.fills_a_tank else ("right_sized", "offer"))
    feasible = (each for each in scenarios if each.feasible and each.scenario in rivals)
    return min(feasible, key=lambda each: nan(each.specific_energy_kwh_m3))


def _judged(
    each: _Scenarios,
    scenarios: tuple[Scenario, ...],
    static_share: float,
    size_kw: float | None,
    *,
    curve_assumed: bool,
) -> SpeedControl:
    load, curve, (speeds, _kw) = each.load, each.curve, each.driven()
    fixed = _best_fixed(scenarios, load)
    gain = 1 - _energy_of(scenarios, "drive") / nan(fixed.specific_energy_kwh_m3)
    size_cv = nan(size_kw) / motors.KW_PER_CV
    head_at_most_flow = np.fmax(curve.head(load.flow_m3_s.max()), load.head_m.max())
    pays = gain >= LEAST_GAIN and not size_cv < SMALL_MOTOR_CV and speeds.max() <= _MOST_SPEED
    return SpeedControl(
        verdict="drive" if pays else "no_drive",
        best_fixed=fixed.scenario,
        gain_pct=100 * gain,
        scenarios=scenarios,
        least_speed_pct=100 * float(speeds.min()),
        most_speed_pct=100 * float(speeds.max()),
        extrapolated_pct=100 * weighted_mean(curve.outside(load.flow_m3_s, speeds), load.hours),
        static_share_pct=known(100 * static_share),
        curve_rise_pct=float(100 * (curve.head(0.0) / head_at_most_flow - 1)),
        least_flow_pct=float(100 * (load.flow_m3_s / speeds).min() / curve.best_flow()),
        motor_cv=known(size_cv),
        has_drive=each.pump.control == "drive",
        curve_assumed=curve_assumed,
        curve=curve,
        load=load,
    )


def _caveats(spec: Spec, record: PumpingRecord, result: SpeedControl) -> Notices:
    notices, outside = Notices(), result.extrapolated_pct / 100
    if len(Sets.of(spec).pumps) > 1:
        notices.assume("pumps.alike", _("For the drive study, all the duty pumps have one curve."))
    if not (spec.main or record.valve_m or result.has_drive or result.load.fills_a_tank):
        notices.assume("main", _("No main is given, so the drive study takes the pipes to lose little or nothing."))
    if outside > _MOST_EXTRAPOLATED and (result.verdict == "drive" or result.has_drive):
        message = _("With a drive, the pump works outside its curve's data for {share:.0%} of the time.", share=outside)
        notices.warn("curve_extrapolated", message)
    return notices


def study_speed_control(
    survey: Survey, assessment: Assessment | None, trial: DriveTrial | None
) -> Noted[SpeedControl | None]:
    notices, spec, system, record = Notices(), survey.spec, survey.moving_system, survey.record
    needs = _("a pump curve or a measured duty point, with a log or a system curve")
    if record is None or assessment is None:
        return skipped("speed_control", needs)
    usable = assessment.credible and record.flow_m3_s > 0 and record.head_m > 0 and spec.arrangement == "parallel"
    load = load_of(spec, system, record, survey.aligned) if usable else None
    curve = notices.take(_curve(survey.station, record, assessment, trial)) if load else None
    curve_assumed = bool(notices.assumptions)
    if load is None or curve is None or np.isnan(speed_for(curve, load.flow_m3_s, load.head_m)).any():
        return skipped("speed_control", needs)
    if curve_assumed and load.fills_a_tank and Sets.of(spec).lead.control == "drive":
        # Every rival to the drive would run far from the one point that a typical curve is tied to.
        return skipped("speed_control", _("the pump's efficiency curve, or a log at several speeds"))
    target = stated_target(spec, assessment.size_kw or 0, assessment.attainable_efficiency_pct)
    each, new_efficiency = _Scenarios(spec, curve, load), notices.take(target)
    scenarios = _with_savings(each, _all_scenarios(each, system, record, assessment, new_efficiency), record)
    static_share = ratio(system.static_m, record.head_m if load.fills_a_tank else load.head_m.max())
    result = _judged(each, scenarios, static_share, assessment.size_kw, curve_assumed=curve_assumed)
    notices.add(_caveats(spec, record, result))
    return Noted(result, notices)
