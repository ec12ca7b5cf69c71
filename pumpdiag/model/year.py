"""A simulated year: its water, its energy and its bill."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from pumpdiag.equations import billing, periods
from pumpdiag.equations.billing import Usage
from pumpdiag.equations.water import Numbers, Values, hydraulic_kw, ratio
from pumpdiag.model.running import RARELY, Days, Stint, feeding_directly, filling_a_tank
from pumpdiag.plain import detail

if TYPE_CHECKING:
    from pumpdiag.model.station_model import StationModel, Supply

MONTH_DAYS = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
_SOME_HOURS = 1e-6  # of a mean day: less is rounding, and sets no demand


@dataclass(frozen=True, repr=False, eq=False)
class Year:
    """What `StationModel.simulate` returns.

    Attributes
    ----------
    volume_m3, unserved_m3 : float
        The water pumped, and the demand that was not met. Together they are the year's demand.
    hours : float
        The time in which any pump runs.
    energy_kwh, energy_peak_kwh, energy_intermediate_kwh, energy_offpeak_kwh : float
        The pumps' electricity, and its three parts. The intermediate hours are those of the white tariff, and count
        as off-peak under any other.
    demand_kw, demand_peak_kw : float
        The highest power at any time, and in peak hours.
    cost : float or None
        The year's bills for the pumps alone, with taxes. None where the station has no price of energy.
    balance_kwh : dict
        Where the energy goes: `drive`, `motor`, `pump`, `valve` (head beyond the need), `pipes` and `lift`.
    """

    volume_m3: float
    unserved_m3: float
    hours: float
    energy_kwh: float
    energy_peak_kwh: float
    energy_intermediate_kwh: float
    energy_offpeak_kwh: float
    demand_kw: float
    demand_peak_kw: float
    cost: float | None
    balance_kwh: dict[str, float]
    months: pd.DataFrame = detail()
    days: Days = detail()

    def __repr__(self) -> str:
        cost = "no price" if self.cost is None else f"cost {self.cost:,.0f}"
        return (
            f"Year({self.volume_m3:,.0f} m³, {self.energy_kwh:,.0f} kWh, {cost}, {self.unserved_m3:,.0f} m³ unserved)"
        )

    @property
    def kwh_m3(self) -> float:
        return float(ratio(self.energy_kwh, self.volume_m3))

    def table(self) -> pd.DataFrame:
        """The year, month by month.

        Returns
        -------
        pandas.DataFrame
            The year's own fields, in m³, h, kWh and kW. With a tank, also `starts_day` and `least_volume_m3`.

        Examples
        --------
        >>> import pumpdiag
        >>> len(pumpdiag.fit(pumpdiag.load("example:nordeste")).simulate().table())
        12
        """
        return self.months.copy()


def power_of(stint: Stint, pump: int) -> Values:
    """The power of one of the model's pumps, in a stint."""
    return stint.group.wire_kw(stint.duty)[pump]


def over_the_year(stints: Iterable[Stint], rate: Callable[[Stint], Values]) -> float:
    """A rate, such as a power, summed over the hours of the year."""
    return float(sum(MONTH_DAYS @ (stint.hours * rate(stint)).sum(axis=1) for stint in stints))


def _power_by_stage(model: "StationModel", stint: Stint) -> dict[str, Values]:
    """The power that is left after each loss, from the meter on."""
    duty, weight = stint.duty, model.pumps[0].weight_n_m3
    shaft = into_motors = 0
    for pump, count, flow, speed in zip(model.pumps, duty.counts, duty.flows_m3_s, duty.speeds, strict=True):
        power = pump.shaft_kw(flow, speed)
        shaft, into_motors = shaft + count * power, into_motors + count * pump.driver.motor_input_kw(power, speed)
    needed = np.minimum(model.system.needed(duty.flow_m3_s), duty.head_m)
    return {
        "drive": sum(stint.group.wire_kw(duty)),
        "motor": into_motors,
        "pump": shaft,
        "valve": hydraulic_kw(duty.flow_m3_s, duty.head_m, weight),
        "pipes": hydraulic_kw(duty.flow_m3_s, needed, weight),
        "lift": hydraulic_kw(duty.flow_m3_s, np.clip(model.system.lift(duty.flow_m3_s), 0, needed), weight),
    }


def _balance_kwh(model: "StationModel", stints: Sequence[Stint]) -> dict[str, float]:
    reaching = dict.fromkeys(("drive", "motor", "pump", "valve", "pipes", "lift"), 0.0)
    for stint in stints:
        for part, power in _power_by_stage(model, stint).items():
            reaching[part] += float(MONTH_DAYS @ (stint.hours * power).sum(axis=1))
    return dict(zip(reaching, (-np.diff([*reaching.values(), 0])).tolist(), strict=True))


def _months(supply: "Supply", days: Days) -> pd.DataFrame:
    day = days.day
    hours, m3, kwh, kw = np.zeros((4, 12, len(day.hours)))
    for stint in days.stints:
        power = sum(stint.group.wire_kw(stint.duty))
        hours, m3, kwh = hours + stint.hours, m3 + 3600 * stint.hours * stint.duty.flow_m3_s, kwh + stint.hours * power
        kw = np.maximum(kw, power * (stint.hours > np.maximum(_SOME_HOURS, RARELY * day.hours)))
    is_white = supply.rates is not None and supply.rates.modality == "white"
    beside_the_peak = periods.inside(day.starts + day.hours / 2, (supply.peak[0] - 1, supply.peak[1] + 1)) & ~day.peak
    total, peak_days = MONTH_DAYS * kwh.sum(axis=1), MONTH_DAYS * supply.peak_days_share
    peak, between = peak_days * (kwh @ day.peak), peak_days * (kwh @ beside_the_peak) * is_white
    columns = {
        "volume_m3": MONTH_DAYS * m3.sum(axis=1),
        "unserved_m3": MONTH_DAYS * days.unserved_m3,
        "hours": MONTH_DAYS * hours.sum(axis=1),
        "energy_kwh": total,
        "energy_peak_kwh": peak,
        "energy_intermediate_kwh": between,
        "energy_offpeak_kwh": total - peak - between,
        "demand_kw": kw.max(axis=1),
        "demand_peak_kw": (kw * day.peak).max(axis=1),
        "starts_day": days.starts,
        "least_volume_m3": days.least_m3,
    }
    return pd.DataFrame(columns, pd.RangeIndex(1, 13, name="month"))


def _bills(supply: "Supply", months: pd.DataFrame) -> Numbers:
    if supply.rates is None:
        return np.nan
    kwh = months["energy_kwh"].to_numpy()
    usage = Usage(
        offpeak_kwh=months["energy_offpeak_kwh"].to_numpy(),
        peak_kwh=months["energy_peak_kwh"].to_numpy(),
        intermediate_kwh=months["energy_intermediate_kwh"].to_numpy(),
        offpeak_kw=months["demand_kw"].to_numpy(),
        peak_kw=months["demand_peak_kw"].to_numpy(),
        reactive_kwh=billing.excess_reactive_kwh(kwh, supply.power_factor or 1),
        offpeak_corrected=billing.corrected_share(supply.power_factor or 1),
        peak_corrected=billing.corrected_share(supply.power_factor or 1),
        flag_per_kwh=np.array(supply.flag_per_kwh),
        month=months.index.to_numpy(),
    )
    return billing.monthly_totals(usage, supply.rates, supply.contract)


def simulate_year(model: "StationModel") -> Year:
    return year_of(model, feeding_directly(model) if model.feeds_directly else filling_a_tank(model))


def year_of(model: "StationModel", days: Days) -> Year:
    months = _months(model.supply, days)
    months["cost"] = _bills(model.supply, months)
    sums = months.sum()
    return Year(
        volume_m3=float(sums["volume_m3"]),
        unserved_m3=float(sums["unserved_m3"]),
        hours=float(sums["hours"]),
        energy_kwh=float(sums["energy_kwh"]),
        energy_peak_kwh=float(sums["energy_peak_kwh"]),
        energy_intermediate_kwh=float(sums["energy_intermediate_kwh"]),
        energy_offpeak_kwh=float(sums["energy_offpeak_kwh"]),
        demand_kw=float(months["demand_kw"].max()),
        demand_peak_kw=float(months["demand_peak_kw"].max()),
        cost=float(sums["cost"]) if model.supply.rates else None,
        balance_kwh=_balance_kwh(model, days.stints),
        months=months,
        days=days,
    )


def mean_duty(year: Year) -> tuple[float, float]:
    """The flow in m³/s and the head while the pumps run. NaN where they deliver nothing."""
    lifted = over_the_year(year.days.stints, lambda stint: 3600 * stint.duty.flow_m3_s * stint.duty.head_m)
    flow, head = ratio(year.volume_m3 / 3600, year.hours), ratio(lifted, year.volume_m3)
    return float(flow), float(head)


def burnt_share(year: Year) -> float:
    """Of the pumps' head: what a valve burns, or a direct feed gives beyond the need."""
    parts = year.balance_kwh
    return float(np.nan_to_num(ratio(parts["valve"], parts["valve"] + parts["pipes"] + parts["lift"])))
