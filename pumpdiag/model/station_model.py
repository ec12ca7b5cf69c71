"""The model of today's station: frozen data that can be changed, and simulated for a year."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any, cast

import numpy as np

from pumpdiag.equations.billing import Contract, Rates
from pumpdiag.equations.periods import Window
from pumpdiag.equations.water import Numbers, Values
from pumpdiag.inputs.errors import InputError, Problems, not_known
from pumpdiag.language import _
from pumpdiag.model.pump import PumpModel
from pumpdiag.model.pump_group import PumpGroup
from pumpdiag.model.system_curve import SystemCurve
from pumpdiag.model.year import Year, simulate_year

TANK_CONTROLS = ("float_switch", "level_rule")
DIRECT_CONTROLS = ("direct", "drive")
MEASURED, FITTED, ASSUMED = "measured", "fitted", "assumed"
RARE_LINEUP = 0.005  # of the running time


@dataclass(frozen=True)
class Lineup:
    """Pumps that run together, and how often. On a direct feed, a log also shows the flows at which they do."""

    counts: tuple[int, ...]  # by pump of the model
    share: float = 1.0  # of the running time
    usual_flow_m3_s: float = 0.0
    flow_spread_m3_s: float = np.inf


@dataclass(frozen=True)
class Tank:
    useful_m3: Numbers
    start_below_m3: Numbers
    reserve_m3: Numbers
    no_pumping: tuple[Window, ...] = ()
    luck: Numbers = 0.5  # from 0 to 1: how much of it can be drawn before an assist must work


@dataclass(frozen=True)
class YearDemand:
    daily_m3: Numbers
    pattern: tuple[float, ...]  # over the mean, in equal steps from midnight
    seasons: tuple[float, ...] = (1.0,) * 12  # each month's mean day over the year's
    headroom: float = 1.0  # the most that the file says it will be, over today's


@dataclass(frozen=True)
class Setpoint:
    """How far above the system's need the drives hold the head, on a direct feed."""

    margin_m: Numbers = 0.0
    flatness: Numbers = 0.0  # 0 follows the pipes' friction, and 1 holds one pressure at the station
    full_flow_m3_s: float = 0.0

    def head(self, system: SystemCurve, flow_m3_s: Values) -> Values:
        spared = np.maximum(system.friction(self.full_flow_m3_s) - system.friction(flow_m3_s), 0)
        return system.needed(flow_m3_s) + self.margin_m + self.flatness * spared


@dataclass(frozen=True)
class Supply:
    """What the bill needs beside the energy."""

    rates: Rates | None
    contract: Contract
    peak: Window
    peak_days_share: float
    flag_per_kwh: tuple[float, ...]  # by month
    power_factor: float | None
    currency: str


@dataclass(frozen=True, repr=False)
class StationModel:
    """A pumping station as it runs today. `pumpdiag.fit` makes one.

    Attributes
    ----------
    control : str
        `float_switch` or `level_rule` where the pumps fill a tank; `direct` or `drive` where they feed the network, at
        a fixed speed or at the speed that holds its pressure.
    flow_meter_factor : float
        What the flow meter reads over the true flow. It is 1 unless the records show a fault. The model's flows and
        volumes are the true ones.
    sources : dict
        For each part of the model, whether it was `measured` (or given in the station file), `fitted` or `assumed`.
    """

    name: str
    pumps: tuple[PumpModel, ...]
    lineups: tuple[Lineup, ...]
    in_series: bool
    system: SystemCurve
    control: str
    tank: Tank
    setpoint: Setpoint
    least_speed: float
    demand: YearDemand
    supply: Supply
    sources: dict[str, str]
    flow_meter_factor: float = 1.0
    assisted: tuple[Lineup, ...] = ()  # that take over at a low level; only in a measure's outlook, not in `simulate`

    def __repr__(self) -> str:
        assumed = ", ".join(part for part, source in self.sources.items() if source == ASSUMED) or "nothing"
        return f"StationModel({self.name!r}, control: {self.control}, assumed: {assumed})"

    @property
    def feeds_directly(self) -> bool:
        return self.control in DIRECT_CONTROLS

    @property
    def usual_lineups(self) -> list[Lineup]:
        """Without those that are only there to be started if the others fall short."""
        return [lineup for lineup in self.lineups if lineup.share >= RARE_LINEUP] or list(self.lineups)

    def group(self, counts: Sequence[Values]) -> PumpGroup:
        return PumpGroup(self.pumps, counts, [pump.speed for pump in self.pumps], self.in_series)

    def simulate(self) -> Year:
        """Run the station for a year of 365 days.

        Returns
        -------
        Year
            Its `volume_m3`, `unserved_m3`, `energy_kwh` (also by tariff period), `demand_kw` and `cost`, and a
            `table()` of the months.

        Examples
        --------
        >>> import pumpdiag
        >>> year = pumpdiag.fit(pumpdiag.load("example:nordeste")).simulate()
        >>> round(year.volume_m3 / 365), year.unserved_m3
        (4492, 0.0)
        """
        return simulate_year(self)

    def replace(self, changes: Mapping[str, Any] | None = None, /, **keywords: float | str | bool) -> "StationModel":
        """The same station with something changed. The model itself stays as it is.

        Parameters
        ----------
        changes : dict, optional
            The keywords below as a dict, the form in which a station takes its changes.
        speed_pct : float
            Run every pump at this speed, in % of its rated one. It adds no drive: see `drive`.
        impeller_pct : float
            Trim every impeller to this diameter, in % of today's.
        drive : bool
            Give every pump a drive, with its losses, or take the drives away.
        static_head_m : float
            The lift, in m.
        daily_volume_m3 : float
            The demand on a mean day, in m³.
        useful_volume_m3, start_below_m3, reserve_m3 : float
            The tank's size, the float switch's start level and the level rule's reserve, in m³. A new size moves the
            two levels in proportion.
        control : str
            `float_switch`, `level_rule`, `direct` or `drive`. The last gives every pump a drive.

        Returns
        -------
        StationModel

        Examples
        --------
        >>> import pumpdiag
        >>> model = pumpdiag.fit(pumpdiag.load("example:nordeste"))
        >>> model.replace(speed_pct=75).simulate().unserved_m3 > 0
        True
        """
        changes = {**(changes or {}), **keywords}
        _check(changes)
        model = self
        for key, change in _CHANGES.items():
            if key in changes:
                model = change(model, changes[key])
        if np.any(np.maximum(model.tank.start_below_m3, model.tank.reserve_m3) >= model.tank.useful_m3):
            raise InputError(
                _("{key} must be less than {other}.", key="start_below_m3, reserve_m3", other="useful_volume_m3")
            )
        return model


def with_drives(model: StationModel, has_drive: bool) -> StationModel:
    pumps = tuple(replace(pump, driver=replace(pump.driver, has_drive=has_drive)) for pump in model.pumps)
    return replace(
        model, pumps=pumps, control="direct" if model.control == "drive" and not has_drive else model.control
    )


def _with_speed(model: StationModel, speed_pct: float) -> StationModel:
    pumps = tuple(replace(pump, speed=speed_pct / 100) for pump in model.pumps)
    return replace(model, pumps=pumps, control="direct" if model.control == "drive" else model.control)


def _with_impeller(model: StationModel, impeller_pct: float) -> StationModel:
    return replace(model, pumps=tuple(replace(pump, impeller=impeller_pct / 100) for pump in model.pumps))


def _with_control(model: StationModel, control: str) -> StationModel:
    return replace(with_drives(model, True) if control == "drive" else model, control=control)


def _with_tank_of(model: StationModel, useful_m3: float) -> StationModel:
    old, factor = model.tank, useful_m3 / model.tank.useful_m3
    new = replace(
        old, useful_m3=useful_m3, start_below_m3=factor * old.start_below_m3, reserve_m3=factor * old.reserve_m3
    )
    return replace(model, tank=new)


_CHANGES: dict[str, Callable[[StationModel, Any], StationModel]] = {
    "drive": with_drives,
    "speed_pct": _with_speed,
    "impeller_pct": _with_impeller,
    "control": _with_control,
    "static_head_m": lambda model, head: replace(model, system=replace(model.system, static_m=head)),
    "daily_volume_m3": lambda model, volume: replace(model, demand=replace(model.demand, daily_m3=volume)),
    "useful_volume_m3": _with_tank_of,
    "start_below_m3": lambda model, volume: replace(model, tank=replace(model.tank, start_below_m3=volume)),
    "reserve_m3": lambda model, volume: replace(model, tank=replace(model.tank, reserve_m3=volume)),
}
_RANGES = {
    "speed_pct": (5, 150),
    "impeller_pct": (60, 120),
    "static_head_m": (-1000, 10_000),
    "daily_volume_m3": (0.001, 1e9),
    "useful_volume_m3": (0.001, 1e9),
    "start_below_m3": (0, 1e9),
    "reserve_m3": (0, 1e9),
}
_CHOICES: dict[str, tuple[object, ...]] = {"control": TANK_CONTROLS + DIRECT_CONTROLS, "drive": (True, False)}


def _check(changes: Mapping[str, object]) -> None:
    problems = Problems()
    for key, value in changes.items():
        if key not in _CHANGES:
            problems.append(not_known(key, _CHANGES))
        elif key in _CHOICES and value not in _CHOICES[key]:
            problems.append(f"{key}: {not_known(value, map(str, _CHOICES[key]))}")
        elif key in _RANGES and not (isinstance(value, Real) and _RANGES[key][0] <= float(value) <= _RANGES[key][1]):
            low, high = _RANGES[key]
            message = _(
                "{key} is {value}. Give a number from {low:g} to {high:g}.",
                key=key,
                value=repr(value),
                low=low,
                high=high,
            )
            problems.append(message)
    problems.check()


def setting_of(model: StationModel, key: str) -> float | str | bool | None:
    """What a key of `replace` is now."""
    now = {
        "drive": model.pumps[0].driver.has_drive,
        "speed_pct": 100 * float(model.pumps[0].speed),
        "impeller_pct": 100 * float(model.pumps[0].impeller),
        "control": model.control,
        "static_head_m": float(model.system.static_m),
        "daily_volume_m3": float(model.demand.daily_m3),
        "useful_volume_m3": float(model.tank.useful_m3),
        "start_below_m3": float(model.tank.start_below_m3),
        "reserve_m3": float(model.tank.reserve_m3),
    }
    return cast(float | str | bool | None, now.get(key))
