"""What may be wrong with a station, and how far a sound one may differ from its file.

Each unknown is counted in standard deviations from its usual value, so zero is the draft and one is a likely error.
The chances and sizes of faults are this project's judgement. docs/model.md lists them.
"""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np
from scipy.special import expit, logit

from pumpdiag.equations.water import Values
from pumpdiag.inputs.station import Station
from pumpdiag.model.fit.draft import Draft
from pumpdiag.model.fit.draft_system import STATIC_SHARE
from pumpdiag.model.fit.machines import Machine
from pumpdiag.model.fit.observations import Observation
from pumpdiag.model.instruments import MAKER_TOLERANCE, deviation_of
from pumpdiag.model.pump import PumpModel, Scale, Wear
from pumpdiag.model.pump_sets import Sets
from pumpdiag.model.station_model import StationModel
from pumpdiag.model.system_curve import SystemCurve

Unknowns: TypeAlias = Mapping[str, Values]

WEAR = "wear"  # followed by the pump's number
FOULING, VALVE, EXCESS = "fouling", "valve", "excess"
METER_LOW, METER_HIGH = "meter_low", "meter_high"
WRONG_PIPES, WRONG_CURVE = "wrong_pipes", "wrong_curve"  # mistakes in the file, which waste nothing

# The odds of each fault before any record is seen.
ODDS = {
    FOULING: 0.15,
    VALVE: 0.15,
    EXCESS: 0.5,
    METER_LOW: 0.15,
    METER_HIGH: 0.07,
    WRONG_PIPES: 0.03,
    WRONG_CURVE: 0.02,
}
_FIRST_WORN_ODDS, _NEXT_WORN_ODDS = 0.3, 1.0  # pumps of one station tend to wear together
_DENIED_VALVE_ODDS = 0.005  # where the file says that the pumps are not throttled
_RIVALS = ({METER_LOW, METER_HIGH}, {WRONG_PIPES, FOULING}, {WRONG_PIPES, VALVE})

# The usual size of a fault, and the standard deviation of its logarithm.
_WEAR_SIZE = (0.14, 0.5)  # about the share of efficiency lost: over 150 pumps in Ontario had lost a ninth
_FOULING_SIZE = (1.2, 0.7)  # the main's further loss, over its stated one
_BURNT_SIZE = (0.15, 0.7)  # of the head, in a valve or as excess pressure
_METER_SIZE = (0.15, 0.4)
_WEAR_MIX = (1.0, 0.0, -1.0)  # log-weights of leak, head loss and drag: wear is mostly leakage (Beebe)
_WEAR_MIX_DEVIATION = 1.5

# Standard deviations of a sound station.
_MAKER_HEAD = _MAKER_EFFICIENCY = deviation_of(MAKER_TOLERANCE)
_ASSUMED_MOTOR = 0.02
_STATED_LIFT_M, _STATED_LIFT = 0.7, 0.005  # levels move, and a survey has errors
_STATED_FRICTION, _TABLED_FRICTION = 0.1, 0.2  # about 5 % in a C that is given, and 10 % in one from a table
_STATED_VALVE = 0.3
_MARKED_AS_ASSUMED = 0.1
_WRONG = 0.15  # of the head, where the file's pipes or curve are not this station's
_UNKNOWN, _UNKNOWN_SHAPE = 0.5, 0.2  # of a size that nothing gives, and of the flow at an assumed curve's best point
_UNMEASURED_EFFICIENCY = 0.15
_UNKNOWN_STEEPNESS = 0.35  # so an assumed curve rises by 18 to 37 % to its shut-off head


@dataclass(frozen=True)
class Leeway:
    """The standard deviations that depend on what the station file says."""

    lift_m: float
    friction: float
    efficiency: float  # of a pump with no efficiency curve
    has_shutoff: bool
    is_valve_denied: bool


def leeway_of(station: Station, draft: Draft) -> Leeway:
    spec, head = station.spec, draft.usual_head_m
    marked = {key.partition(".")[0] for key in station.marked}
    lift_m = float(np.hypot(_STATED_LIFT_M, _STATED_LIFT * head))
    if "lift" in marked:
        lift_m = _MARKED_AS_ASSUMED * head
    if spec.well:  # the level moves with the seasons
        lift_m = float(np.hypot(lift_m, _TABLED_FRICTION * (spec.well.dynamic_depth_m - spec.well.static_depth_m)))
    is_tabled = "main" in marked or any(pipe.hazen_williams_c is None for pipe in spec.main)
    return Leeway(
        lift_m=lift_m if draft.known.lift else _UNKNOWN_SHAPE * head,
        friction=_TABLED_FRICTION if is_tabled else _STATED_FRICTION,
        efficiency=_UNKNOWN if draft.has_energy else _UNMEASURED_EFFICIENCY,
        has_shutoff=bool(spec.duty and spec.duty.shutoff_head_m),
        is_valve_denied=Sets.of(spec).lead.control in ("fixed", "drive"),
    )


def wear_of(number: int) -> str:
    return f"{WEAR}{number}"


def log_odds(faults: Collection[str], leeway: Leeway) -> float:
    """Against a sound station, before any record is seen."""
    if any(rivals <= set(faults) for rivals in _RIVALS):
        return -np.inf
    odds = dict(ODDS)
    if leeway.is_valve_denied:
        odds[VALVE] = _DENIED_VALVE_ODDS
    worn = sum(fault.startswith(WEAR) for fault in faults)
    of_wear = _FIRST_WORN_ODDS * _NEXT_WORN_ODDS ** (worn - 1) if worn else 1
    return float(np.log(of_wear) + sum(np.log(odds[fault]) for fault in faults if fault in odds))


def _size(usual: tuple[float, float], unknown: Values) -> Values:
    return usual[0] * np.exp(usual[1] * unknown)


def _wear(stated: Wear, name: str, unknowns: Unknowns) -> Wear:
    size = _size(_WEAR_SIZE, unknowns[name])
    weights = [
        np.exp(usual + _WEAR_MIX_DEVIATION * unknowns[f"{name} kind {kind}"]) for kind, usual in enumerate(_WEAR_MIX)
    ]
    leak, head_loss, drag = (size * weight / sum(weights) for weight in weights)
    return Wear(leak=leak, head_loss=1 - (1 - stated.head_loss) * np.exp(-head_loss), drag=drag)


def _scale(machine: Machine, number: int, faults: Collection[str], leeway: Leeway, unknowns: Unknowns) -> Scale:
    head, efficiency = unknowns[f"head {number}"], unknowns[f"efficiency {number}"]
    if machine.curve is None:
        shape, steepness = (_MAKER_HEAD, _MAKER_HEAD) if leeway.has_shutoff else (_UNKNOWN_SHAPE, _UNKNOWN_STEEPNESS)
        return Scale(
            flow=np.exp(shape * unknowns[f"best flow {number}"]),
            head=np.exp(_UNKNOWN * head),
            efficiency=np.exp(leeway.efficiency * efficiency),
            steepness=np.exp(steepness * unknowns[f"steepness {number}"]),
        )
    deviation = _MAKER_EFFICIENCY if machine.given.motor_efficiency_pct else np.hypot(_MAKER_EFFICIENCY, _ASSUMED_MOTOR)
    deviation = deviation if machine.curve.rated_efficiency else leeway.efficiency
    size = np.exp(_WRONG / 2 * unknowns[f"impeller {number}"]) if WRONG_CURVE in faults else 1.0
    return Scale(flow=size, head=size**2 * np.exp(_MAKER_HEAD * head), efficiency=np.exp(deviation * efficiency))


def _pumps(draft: Draft, faults: Collection[str], leeway: Leeway, unknowns: Unknowns) -> Iterator[PumpModel]:
    for number, (machine, pump) in enumerate(zip(draft.machines, draft.model.pumps, strict=True)):
        wear = _wear(pump.wear, wear_of(number), unknowns) if wear_of(number) in faults else pump.wear
        yield replace(pump, scale=_scale(machine, number, faults, leeway, unknowns), wear=wear)


def _system(draft: Draft, faults: Collection[str], leeway: Leeway, unknowns: Unknowns) -> SystemCurve:
    stated, head = draft.model.system, draft.usual_head_m
    lift_m, friction = leeway.lift_m, leeway.friction
    if WRONG_PIPES in faults:
        lift_m, friction = _WRONG * head, _UNKNOWN
    factor = np.exp(friction * unknowns["friction"]) if draft.known.main else 1.0
    if FOULING in faults:
        factor = factor * (1 + _size(_FOULING_SIZE, unknowns[FOULING]))
    valve = (
        stated.valve_resistance * np.exp(_STATED_VALVE * unknowns["stated valve"]) if stated.valve_resistance else 0.0
    )
    if VALVE in faults or (draft.known.valve and not stated.valve_resistance):
        valve = valve + _size(_BURNT_SIZE, unknowns[VALVE]) * head / draft.usual_flow_m3_s**2
    lift, resistance = stated.static_m + lift_m * unknowns["lift"], stated.resistance
    if stated.resistance and not draft.known.lift:  # the lift is some share of the head, and friction is the rest
        share = expit(logit(STATIC_SHARE) + unknowns["lift"])
        lift, resistance = stated.static_m * share / STATIC_SHARE, resistance * (1 - share) / (1 - STATIC_SHARE)
    return replace(
        stated,
        static_m=lift,
        friction_factor=factor,
        resistance=resistance * np.exp(2 * _UNKNOWN * unknowns["resistance"]) if stated.resistance else 0.0,
        valve_resistance=valve,
    )


def meter_factor(faults: Collection[str], unknowns: Unknowns) -> Values:
    """What the flow meter reads, over the true flow."""
    if METER_LOW in faults:
        return np.exp(-_size(_METER_SIZE, unknowns[METER_LOW]))
    return np.exp(_size(_METER_SIZE, unknowns[METER_HIGH])) if METER_HIGH in faults else 1.0


def with_faults(draft: Draft, faults: Collection[str], leeway: Leeway, unknowns: Unknowns) -> StationModel:
    """The draft's pumps and pipes with these faults, at these values of the unknowns."""
    setpoint = draft.model.setpoint
    if EXCESS in faults:
        flatness = expit(2 * unknowns["flatness"])
        margin = _size(_BURNT_SIZE, unknowns[EXCESS]) * draft.usual_head_m * expit(2 * unknowns["margin"])
        setpoint = replace(setpoint, margin_m=margin, flatness=flatness)
    pumps = tuple(_pumps(draft, faults, leeway, unknowns))
    return replace(draft.model, pumps=pumps, system=_system(draft, faults, leeway, unknowns), setpoint=setpoint)


def _faults_of_the_pumps(draft: Draft) -> list[str]:
    worn = [wear_of(number) for number, machine in enumerate(draft.machines) if machine.curve and draft.shows(number)]
    return [*worn, WRONG_CURVE] if worn else []


def _faults_of_the_system(draft: Draft) -> list[str]:
    if not draft.knows_the_system or draft.model.control == "direct":
        return []
    if draft.model.control == "drive":
        return [FOULING, WRONG_PIPES, EXCESS]
    return [FOULING, WRONG_PIPES] if draft.known.valve else [FOULING, WRONG_PIPES, VALVE]


def _has_two_readings(point: Observation) -> bool:
    """One alone fits any pump, at some flow."""
    return sum(each > 0 for each in (point.flow_m3_s, point.head_m, point.power_kw, point.kwh_m3)) > 1


def testable_faults(draft: Draft, has_level_check: bool) -> list[str]:
    """The faults that these records could show. A flow meter can be held against anything else that is known."""
    faults = _faults_of_the_pumps(draft) + _faults_of_the_system(draft)
    if not (draft.knows_the_system or any(map(_has_two_readings, draft.points))):
        return []
    can_test_the_meter = draft.has_an_unchecked_meter and (faults or has_level_check)
    return [*faults, METER_LOW, METER_HIGH] if can_test_the_meter else faults
