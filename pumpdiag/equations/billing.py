"""The electricity bill, line by line, and its cheapest contract.

Articles are of ANEEL's REN 1000/2021. docs/money.md gives each rule's standing.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from pumpdiag.equations.water import Array, Numbers, Values

OVERRUN_TOLERANCE = 1.05  # art. 301
LEAST_CONTRACT_KW = 30  # in one period at least (art. 148)
REFERENCE_POWER_FACTOR = 0.92  # art. 302
MOST_GROUP_B_KVA = 112.5  # of the transformers, for Group B's prices (art. 292)
FLAGS_PER_KWH = {"green": 0.0, "yellow": 0.01885, "red1": 0.04463, "red2": 0.07877}  # ANEEL, since April 2024
DEMAND_MODALITIES = ("green", "blue")

Prices: TypeAlias = Numbers | list[float]  # one price, or twelve from January


@dataclass(frozen=True)
class Usage:
    """What the meter saw, one entry a month. Any shapes that broadcast together will do."""

    offpeak_kwh: Numbers
    peak_kwh: Numbers = 0.0
    intermediate_kwh: Numbers = 0.0  # the hour each side of the peak: off-peak except in the white tariff
    offpeak_kw: Numbers = 0.0
    peak_kw: Numbers = 0.0
    reactive_kwh: Numbers = 0.0  # excess reactive energy
    flag_per_kwh: Numbers = 0.0
    offpeak_corrected: Numbers = 0.0  # the highest hourly kW × 0.92/pf, over `offpeak_kw`; 0 if the factor is sound
    peak_corrected: Numbers = 0.0
    month: int | NDArray[np.int_] = 1  # of the year, for prices that change with the season

    @property
    def kwh(self) -> Values:
        return self.offpeak_kwh + self.peak_kwh + self.intermediate_kwh


@dataclass(frozen=True)
class FreeSupply:
    """A contract for energy in the free market, before tax."""

    energy_per_kwh: Prices
    losses: float = 0.0  # bought beside what is metered
    discount: float = 0.0  # on TUSD, for incentivised energy
    fees_per_month: float = 0.0


@dataclass(frozen=True)
class Rates:
    """One modality's prices before tax."""

    modality: str
    offpeak_per_kwh: Prices
    peak_per_kwh: Prices | None = None  # None: the off-peak price holds
    intermediate_per_kwh: Prices | None = None
    demand_per_kw: Prices = 0.0  # the green tariff's only demand price, or the blue's off-peak one
    peak_demand_per_kw: Prices = 0.0
    reactive_per_kwh: float = 0.0
    minimum_kwh: float = 0.0
    icms: float = 0.0
    pis_cofins: float = 0.0
    transformer_loss: float = 0.0
    additive_taxes: bool = False  # the Linha Base Otimizada's eq. 30; real bills compound them
    added_tax: float = 0.0  # on top of the price, as CBS is
    pays_reactive: bool = True  # Group B does not (art. 303)
    reactive_per_kw: Prices = 0.0
    free: FreeSupply | None = None  # the prices above are then TUSD alone

    @property
    def gross_up(self) -> float:
        if self.additive_taxes:
            return (1 + self.added_tax) / (1 - self.pis_cofins - self.icms)
        return (1 + self.added_tax) / ((1 - self.pis_cofins) * (1 - self.icms))

    @property
    def discount(self) -> float:
        return self.free.discount if self.free else 0.0

    def scaled(self, offpeak: float, peak: float) -> "Rates":
        """The same tariff with its prices of energy multiplied."""
        raised = None if self.peak_per_kwh is None else np.multiply(self.peak_per_kwh, peak)
        return replace(self, offpeak_per_kwh=np.multiply(self.offpeak_per_kwh, offpeak), peak_per_kwh=raised)


@dataclass(frozen=True)
class Contract:
    """Contracted demand: `kw` alone for green, and off-peak for blue. None bills the measured demand."""

    kw: Numbers | None = None
    peak_kw: Numbers | None = None


def _of_month(price: Values, usage: Usage) -> Values:
    return np.take(price, np.asarray(usage.month) - 1) if np.ndim(price) == 1 else price


@dataclass(frozen=True)
class BilledDemand:
    """Of one period, as the bill counts it."""

    kw: Values
    corrected_kw: Values  # for its power factor
    price: Values


@dataclass(frozen=True)
class ContractTest:
    """The terms of one period's demand in the months of a test period, and NaN in the others (art. 313)."""

    least_kw: Array  # that is billed
    most_kw: Array  # before an overrun


def billed_demands(usage: Usage, rates: Rates) -> dict[str, BilledDemand]:
    """For each field of `Contract` that the modality has."""
    metered, price = 1 + rates.transformer_loss, _of_month(rates.demand_per_kw, usage)  # art. 305
    offpeak, peak = usage.offpeak_kw * metered, usage.peak_kw * metered
    corrected = offpeak * usage.offpeak_corrected, peak * usage.peak_corrected
    if rates.modality == "green":
        return {"kw": BilledDemand(np.maximum(offpeak, peak), np.maximum(*corrected), price)}
    if rates.modality == "blue":
        return {
            "kw": BilledDemand(offpeak, corrected[0], price),
            "peak_kw": BilledDemand(peak, corrected[1], _of_month(rates.peak_demand_per_kw, usage)),
        }
    return {}


def _demand_lines(
    demand: BilledDemand, contracted: Values, usage: Usage, rates: Rates, test: ContractTest | None = None
) -> dict[str, Values]:
    """The greater of measured and contracted demand is billed (art. 294). The unused part bears no ICMS.

    An overrun (art. 301) and excess reactive demand (art. 304) are charged at the full price, whatever the discount.
    """
    least, most = contracted, contracted * OVERRUN_TOLERANCE
    if test:
        least = np.where(np.isnan(test.least_kw), least, test.least_kw)
        most = np.where(np.isnan(test.most_kw), most, test.most_kw)
    billed, price = np.maximum(demand.kw, least), demand.price * (1 - rates.discount)
    is_over = demand.kw > most * (1 + 1e-12)
    reactive_price = _of_month(rates.reactive_per_kw, usage) * rates.pays_reactive
    return {
        "demand": demand.kw * price * rates.gross_up,
        "unused_demand": (billed - demand.kw) * price * (1 + rates.added_tax) / (1 - rates.pis_cofins),
        "overrun": 2 * is_over * (demand.kw - contracted) * demand.price * rates.gross_up,
        "reactive_demand": np.maximum(demand.corrected_kw - billed, 0) * reactive_price * rates.gross_up,
    }


def _energy_lines(usage: Usage, rates: Rates) -> dict[str, Values]:
    """Before tax. Green's peak price holds the charge for peak demand, so that part of it takes the discount."""
    offpeak = _of_month(rates.offpeak_per_kwh, usage)
    lines = {"energy_offpeak": usage.offpeak_kwh * offpeak}
    for line, kwh, price in (
        ("energy_peak", usage.peak_kwh, rates.peak_per_kwh),
        ("energy_intermediate", usage.intermediate_kwh, rates.intermediate_per_kwh),
    ):
        if price is None:
            lines["energy_offpeak"] = lines["energy_offpeak"] + kwh * offpeak
            continue
        price = _of_month(price, usage)
        lines[line] = kwh * (price - rates.discount * (price - offpeak) if rates.modality == "green" else price)
    if rates.free:
        lines["free_energy"] = usage.kwh * (1 + rates.free.losses) * _of_month(rates.free.energy_per_kwh, usage)
    return lines


def bill(
    usage: Usage, rates: Rates, contract: Contract, tests: Mapping[str, ContractTest] | None = None
) -> dict[str, Values]:
    """Each line of each month's bill, taxes included. `tests` are by the field of `Contract`."""
    taxed = (1 + rates.transformer_loss) * rates.gross_up
    lines = {name: value * taxed for name, value in _energy_lines(usage, rates).items()}
    for field, demand in billed_demands(usage, rates).items():
        contracted = demand.kw if getattr(contract, field) is None else getattr(contract, field)
        charges = _demand_lines(demand, contracted, usage, rates, (tests or {}).get(field))
        lines |= {name + ("_peak" if field == "peak_kw" else ""): value for name, value in charges.items()}
    lines["reactive"] = usage.reactive_kwh * rates.reactive_per_kwh * rates.pays_reactive * taxed  # art. 304
    if rates.free:
        lines["fees"] = rates.free.fees_per_month * rates.gross_up + 0 * usage.kwh
    else:
        lines["flag"] = usage.kwh * usage.flag_per_kwh * taxed
    shortfall = np.maximum(rates.minimum_kwh - usage.kwh, 0)  # art. 291
    lines["minimum"] = shortfall * _of_month(rates.offpeak_per_kwh, usage) * rates.gross_up
    return lines


def monthly_totals(usage: Usage, rates: Rates, contract: Contract) -> Values:
    return sum(bill(usage, rates, contract).values())


def total(usage: Usage, rates: Rates, contract: Contract) -> float:
    return float(np.sum(monthly_totals(usage, rates, contract)))


def price_of_a_kwh(rates: Rates, *, in_the_peak: bool) -> float:
    """Of one more kWh, with taxes, over the twelve months."""
    usage = Usage(offpeak_kwh=float(not in_the_peak), peak_kwh=float(in_the_peak), month=np.arange(1, 13))
    return float(np.mean(sum(_energy_lines(usage, rates).values())) * (1 + rates.transformer_loss) * rates.gross_up)


def _cheapest_kw(demand: BilledDemand, usage: Usage, rates: Rates, least_kw: float) -> tuple[float, float]:
    """The contract of one period, and its cost. Of equal costs the largest wins: it is the safest.

    Cost is linear in the contract between the points where it meets a month's demand, its tolerance or its corrected
    demand. So only the whole numbers beside those points need trying.
    """
    corners = np.concatenate(
        [np.ravel(each) for each in (demand.kw, demand.kw / OVERRUN_TOLERANCE, demand.corrected_kw, least_kw)]
    )
    options = np.unique(np.maximum([np.floor(corners), np.ceil(corners)], least_kw))
    costs = np.sum(sum(_demand_lines(demand, options[:, None], usage, rates).values()), axis=1)
    return float(options[costs <= costs.min() * (1 + 1e-12)].max()), float(costs.min())


def best_contract(usage: Usage, rates: Rates) -> Contract:
    """The cheapest whole-kW contract, exactly. Each period in turn is the one that meets the least contract."""
    demands = billed_demands(usage, rates)
    best, least_cost = Contract(), np.inf
    for bound in demands:
        kws, cost = {}, 0.0
        for field, demand in demands.items():
            least_kw = LEAST_CONTRACT_KW if field == bound else 0
            kws[field], of_the_period = _cheapest_kw(demand, usage, rates, least_kw)
            cost += of_the_period
        if round(cost, 6) < least_cost:
            best, least_cost = Contract(**kws), round(cost, 6)
    return best


def corrected_share(power_factor: Values) -> Values:
    """What art. 304 multiplies a demand by; or 0, where the power factor is sound or not known."""
    return np.where(power_factor < REFERENCE_POWER_FACTOR, REFERENCE_POWER_FACTOR / power_factor, 0)


def excess_reactive_kwh(kwh: Values, power_factor: Values) -> Values:
    """The reactive energy that is billed under a power factor of 0.92.

    Parameters
    ----------
    kwh : float or array
        Active energy, in kWh.
    power_factor : float or array
        Power factor, as a fraction.

    Returns
    -------
    float or array
        Energy, in kWh.

    Examples
    --------
    >>> from pumpdiag.formulas import billing
    >>> round(billing.excess_reactive_kwh(1000, 0.8))
    150
    """
    return kwh * np.maximum(REFERENCE_POWER_FACTOR / power_factor - 1, 0)


def reactive_ratio(power_factor: Values) -> Values:
    """kvar for each kW: tan φ."""
    return np.sqrt(1 / power_factor**2 - 1)


def power_factor_of(kwh: Values, kvarh: Values) -> Values:
    return np.cos(np.arctan2(kvarh, kwh))


def capacitor_kvar(kw: Values, power_factor: Values) -> Values:
    """The bank of capacitors that lifts a load to a power factor of 0.92.

    Parameters
    ----------
    kw : float or array
        Active power, in kW.
    power_factor : float or array
        Power factor, as a fraction.

    Returns
    -------
    float or array
        Reactive power, in kvar.

    Examples
    --------
    >>> from pumpdiag.formulas import billing
    >>> round(billing.capacitor_kvar(100, 0.8), 1)
    32.4
    """
    return kw * np.maximum(reactive_ratio(power_factor) - reactive_ratio(REFERENCE_POWER_FACTOR), 0)
