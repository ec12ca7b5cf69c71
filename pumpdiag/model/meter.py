"""What the utility's meter saw, month by month: from bills, or as twelve like months."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from pumpdiag.equations import billing
from pumpdiag.equations.billing import Contract, Usage
from pumpdiag.equations.water import Array, Numbers, ratio
from pumpdiag.inputs.schema.money import Tariff
from pumpdiag.inputs.station import Station
from pumpdiag.language import _
from pumpdiag.model.records.record import pump_energy, times_a_year
from pumpdiag.model.tariff import intermediate_share, peak_hours_share, peak_window
from pumpdiag.notices import Noted, Notices
from pumpdiag.plain import nan

LEAST_POWER_FACTOR = 0.05  # a lower one is a stopped motor's noise: this project's judgement


@dataclass(frozen=True)
class Metered:
    """NaN in a `Usage` is an unknown."""

    months: pd.PeriodIndex
    usage: Usage  # as recorded
    whole: Usage  # with partly logged months scaled to whole ones
    weights: Array  # of each month in a year
    pump_share: Numbers
    contract: Contract
    power_factor: Array
    cost: Array  # as billed, where the records say
    is_spread: bool = False  # its peak energy and its demand come from whole days, taken as even

    @property
    def latest_contract_kw(self) -> float | None:
        return None if self.contract.kw is None else float(np.ravel(self.contract.kw)[-1])


def contract_of(tariff: Tariff, months: pd.DataFrame) -> Contract:
    def of(*options: str | float | None) -> Array | None:
        values = np.full(len(months), np.nan)
        for option in options:
            given = months.get(option, np.nan) if isinstance(option, str) else nan(option)
            values = np.where(np.isnan(values), given, values)
        return None if np.isnan(values).all() else pd.Series(values).ffill().bfill().to_numpy()

    return Contract(
        kw=of("contracted_offpeak_kw", "contracted_kw", tariff.contracted_offpeak_kw, tariff.contracted_kw),
        peak_kw=of("contracted_peak_kw", tariff.contracted_peak_kw, "contracted_kw", tariff.contracted_kw),
    )


def flag_prices(tariff: Tariff, months: pd.PeriodIndex) -> Array:
    price = billing.FLAGS_PER_KWH[tariff.flag or "green"] if tariff.flag_per_kwh is None else tariff.flag_per_kwh
    return np.take(price, months.month - 1) if np.ndim(price) else np.full(len(months), price)


def from_bills(station: Station) -> Noted[Metered | None]:
    notices, tariff, rows = Notices(), station.spec.tariff, station.monthly
    if rows is None:
        return Noted(None)
    pumps = pump_energy(station)
    rows = rows.assign(kwh=rows["energy_kwh"].fillna(pumps), pumps=pumps).dropna(subset="kwh")
    if rows.empty:
        return Noted(None)
    factor = (
        rows["power_factor"]
        .fillna(billing.power_factor_of(rows["kwh"], rows["reactive_kvarh"]))
        .fillna(nan(tariff.power_factor))
    )
    estimate = billing.excess_reactive_kwh(rows["kwh"], factor.where(factor > LEAST_POWER_FACTOR))
    if (estimate > 0).any() and tariff.is_group_a and rows["excess_reactive_kwh"].isna().any():
        notices.assume(
            "excess_reactive_kwh",
            _("Reactive charges are estimated from monthly figures. The meter counts them hour by hour."),
        )
    corrected = billing.corrected_share(factor.where(factor > LEAST_POWER_FACTOR).to_numpy())
    between = rows["energy_intermediate_kwh"]
    peak = rows["energy_peak_kwh"]
    usage = Usage(
        offpeak_kwh=(rows["kwh"] - peak.fillna(0) - between.fillna(0)).to_numpy(),
        peak_kwh=peak.to_numpy(),
        intermediate_kwh=between.to_numpy(),
        offpeak_kw=rows["demand_offpeak_kw"].fillna(rows["demand_kw"]).to_numpy(),
        peak_kw=rows["demand_peak_kw"].to_numpy(),
        reactive_kwh=rows["excess_reactive_kwh"].fillna(estimate).fillna(0).to_numpy(),
        offpeak_corrected=corrected,
        peak_corrected=corrected,
        flag_per_kwh=np.where(rows["flag"].isna(), flag_prices(tariff, rows.index), rows["flag"]),
        month=rows.index.month.to_numpy(),
    )
    share = ratio(rows["pumps"], rows["kwh"]).clip(upper=1)
    share = share.fillna(share.mean()).fillna(1).to_numpy()
    if (rows["volume_m3"] > 0).any():  # no measure on the pumps touches a month in which they moved no water
        share = share * (rows["volume_m3"] != 0).to_numpy()
    metered = Metered(
        months=rows.index,
        usage=usage,
        whole=usage,
        weights=np.full(len(rows), times_a_year(rows["days"])),
        pump_share=share,
        contract=contract_of(tariff, rows),
        power_factor=factor.to_numpy(),
        cost=rows["cost_money"].to_numpy(),
    )
    return Noted(metered, notices)


def steady(tariff: Tariff, kwh_year: float, kw: float, peak_share: float | None) -> Noted[Metered]:
    """Twelve like months, for a station that has no bills and no log."""
    notices = Notices()
    notices.add(peak_window(tariff).notices)
    if peak_share is None:
        notices.assume("monthly", _("With no bills or log, the pumps run as often in peak hours as in any other."))
        peak_share = peak_hours_share(tariff)
    months, kwh = pd.period_range("2001-01", periods=12, freq="M"), np.full(12, kwh_year / 12)
    between = kwh * intermediate_share(tariff)
    factor = np.full(12, nan(tariff.power_factor))
    usage = Usage(
        offpeak_kwh=kwh * (1 - peak_share) - between,
        peak_kwh=kwh * peak_share,
        intermediate_kwh=between,
        offpeak_kw=np.full(12, kw),
        peak_kw=np.full(12, kw * (peak_share > 0)),
        reactive_kwh=np.nan_to_num(billing.excess_reactive_kwh(kwh, factor)),
        offpeak_corrected=billing.corrected_share(factor),
        peak_corrected=billing.corrected_share(factor),
        flag_per_kwh=flag_prices(tariff, months),
        month=months.month.to_numpy(),
    )
    metered = Metered(
        months=months,
        usage=usage,
        whole=usage,
        weights=np.ones(12),
        pump_share=1.0,
        contract=contract_of(tariff, pd.DataFrame(index=months)),
        power_factor=factor,
        cost=np.full(12, np.nan),
    )
    return Noted(metered, notices)


def pump_kwh_year(metered: Metered) -> float:
    return float((filled(metered.whole).kwh * metered.pump_share) @ metered.weights)


def peak_energy_share(metered: Metered) -> float:
    """Of a year's energy. It is NaN unless every month shows its energy in the peak."""
    peak_kwh = np.sum(metered.whole.peak_kwh * metered.weights)
    return float(ratio(peak_kwh, filled(metered.whole).kwh @ metered.weights))


def scaled(metered: Metered, factor: float) -> Metered:
    """The same months and demands, with the energy of a year that is known better from elsewhere."""
    names = ("offpeak_kwh", "peak_kwh", "intermediate_kwh", "reactive_kwh")
    energies = {name: getattr(metered.whole, name) * factor for name in names}
    return replace(metered, whole=replace(metered.whole, **energies))


def lacking(usage: Usage, modality: str) -> list[str]:
    """The monthly columns that a modality's bill needs and does not have in every month."""
    needs = {
        "energy_peak_kwh": (usage.peak_kwh, ("green", "blue", "white")),
        "energy_intermediate_kwh": (usage.intermediate_kwh, ("white",)),
        "demand_offpeak_kw": (usage.offpeak_kw, ("green", "blue")),
        "demand_peak_kw": (usage.peak_kw, ("blue",)),
    }
    return [name for name, (values, modalities) in needs.items() if modality in modalities and np.isnan(values).any()]


def filled(usage: Usage) -> Usage:
    """Unknowns as zeros, for a modality that `lacking` has found not to need them."""
    return replace(usage, **{name: np.nan_to_num(value) for name, value in vars(usage).items() if name != "month"})
