"""The tariff applied to the meter: the one place where energy becomes money."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from pumpdiag.equations import billing
from pumpdiag.equations.billing import Contract, ContractTest, Rates, Usage
from pumpdiag.equations.statistics import weighted_mean
from pumpdiag.equations.water import Array, Numbers, Values, ratio
from pumpdiag.inputs.schema.money import MODALITIES, Tariff
from pumpdiag.language import _
from pumpdiag.model.contract_tests import tests_of
from pumpdiag.model.meter import Metered, filled, lacking
from pumpdiag.model.samples import only_the_likeliest
from pumpdiag.model.tariff import chosen_modality, group_b_rates, offered_rates, rates_of
from pumpdiag.notices import Noted, Notices
from pumpdiag.plain import known

_PRICE_KEYS = {
    "green": "energy_peak_per_kwh, energy_offpeak_per_kwh, demand_per_kw",
    "blue": "energy_peak_per_kwh, energy_offpeak_per_kwh, demand_peak_per_kw, demand_offpeak_per_kw",
    "conventional": "energy_per_kwh",
    "white": "energy_peak_per_kwh, energy_intermediate_per_kwh, energy_offpeak_per_kwh",
}


@dataclass(frozen=True, kw_only=True)
class Change:
    """What measures do to the meter. A ratio is to today's, and may be a column of samples."""

    energy: Numbers = 1.0
    power: Numbers = 1.0  # of the highest demand
    peak_share: Numbers | None = None  # of the pumps' energy afterwards; None leaves it as it is
    peak_power: float | None = None  # their highest demand in the peak, over today's highest; None where not known
    ends_reactive: bool = False
    new_contract: bool = False
    supply: str | None = None  # `group_b` or `free_market`, to be billed so instead


NO_CHANGE = Change()
MOST_BILL_GAP = 0.05  # between a real bill and the rebuilt one: this project's judgement


@dataclass(frozen=True)
class SupplyAccount:
    """The recorded months with their prices, from which any change is billed."""

    metered: Metered
    rates: Rates
    choices: dict[str, Rates]  # the present modality among them
    supplies: dict[str, dict[str, Rates]] = field(default_factory=dict)  # the choices under each `Change.supply`
    tests: dict[str, ContractTest] = field(default_factory=dict)  # of the recorded months, and not of those to come

    def cheapest(self, usage: Usage) -> tuple[Rates, Contract]:
        options = [(rates, billing.best_contract(usage, rates)) for rates in self.choices.values()]
        return min(options, key=lambda option: (round(billing.total(usage, *option), 6), option[0] is not self.rates))

    def recorded_lines(self) -> dict[str, Values]:
        return billing.bill(filled(self.metered.usage), self.rates, self.metered.contract, self.tests)

    @cached_property
    def billed_over_rebuilt(self) -> Array:
        """By month; NaN where no amount is recorded, or the price is only a mean."""
        rebuilt = sum(self.recorded_lines().values())
        return np.where(
            (self.rates.modality != "mean") & (self.metered.cost > 0), ratio(self.metered.cost, rebuilt), np.nan
        )

    @property
    def price_gap(self) -> float:
        """How far the real bills lie from the rebuilt ones, on average. It is 0 unless that is past the limit."""
        gaps = np.abs(self.billed_over_rebuilt - 1)
        gap = weighted_mean(gaps, self.metered.cost)
        return gap if gap > MOST_BILL_GAP else 0.0

    def under(self, supply: str) -> "SupplyAccount":
        """With the same modality, if that supply has it, or else with its cheapest."""
        choices = self.supplies[supply]
        other = replace(self, rates=choices.get(self.rates.modality, next(iter(choices.values()))), choices=choices)
        if self.rates.modality in choices:
            return other
        rates, _contract = other.cheapest(filled(self.metered.whole))
        return replace(other, rates=rates)

    def after(self, change: Change) -> Usage:
        """The months as they would be. Other loads on the meter stay as they are."""
        now, share = filled(self.metered.whole), self.metered.pump_share
        kept, demand = 1 - share + share * change.energy, 1 - share + share * change.power
        usage = replace(
            now,
            offpeak_kwh=now.offpeak_kwh * kept,
            peak_kwh=now.peak_kwh * kept,
            intermediate_kwh=now.intermediate_kwh * kept,
            offpeak_kw=now.offpeak_kw * demand,
            peak_kw=now.peak_kw * demand,
            reactive_kwh=now.reactive_kwh * kept * (not change.ends_reactive),
            offpeak_corrected=now.offpeak_corrected * (not change.ends_reactive),
            peak_corrected=now.peak_corrected * (not change.ends_reactive),
        )
        if change.peak_share is None:
            return usage
        peak = now.peak_kwh * (1 - share) + now.kwh * share * change.energy * change.peak_share
        if_pumping = np.maximum(usage.peak_kw, usage.offpeak_kw * (now.peak_kwh == 0))
        if change.peak_power is not None:
            if_pumping = now.peak_kw * (1 - share) + np.maximum(now.offpeak_kw, now.peak_kw) * share * change.peak_power
        peak_kw = np.where(change.peak_share > 0, if_pumping, now.peak_kw * (1 - share))
        return replace(usage, offpeak_kwh=usage.offpeak_kwh + usage.peak_kwh - peak, peak_kwh=peak, peak_kw=peak_kw)

    def terms_after(self, change: Change) -> tuple[Rates, Contract]:
        """The present contract, unless the change renews it. With none on record, the best one."""
        if change.supply:
            return self.under(change.supply).terms_after(replace(change, supply=None))
        lacks_a_contract = self.metered.contract.kw is None and self.rates.modality in billing.DEMAND_MODALITIES
        if not (change.new_contract or lacks_a_contract):
            return self.rates, self.metered.contract
        likely = only_the_likeliest(change)
        usage = self.after(likely)
        if change.new_contract:
            rates, contract = self.cheapest(usage)
        else:
            rates, contract = self.rates, billing.best_contract(usage, self.rates)
        follows = change.power / likely.power  # a contract is signed once the new demand is known
        return rates, Contract(**{name: kw if kw is None else kw * follows for name, kw in vars(contract).items()})

    def yearly_cost(self, change: Change = NO_CHANGE) -> Values:
        """A number, or a row of samples."""
        return billing.monthly_totals(self.after(change), *self.terms_after(change)) @ self.metered.weights


def _tariff_needs(modality: str | None, choices: dict[str, Rates], usage: Usage) -> str | None:
    """What is still needed to bill by the tariff, if anything is."""
    if modality in choices:
        columns = lacking(usage, str(modality))
        return _("these columns for every month: {names}", names=", ".join(columns)) if columns else None
    if modality in MODALITIES:
        keys = _PRICE_KEYS[modality]
        return _("the prices of its modality: tariff.{name} = {{ {keys} }}", name=modality, keys=keys)
    return _("tariff.modality, to say which prices apply") if choices else _("a tariff, or tariff.mean_price_per_kwh")


def _comparable(choices: dict[str, Rates], usage: Usage) -> Noted[dict[str, Rates]]:
    """The modalities whose columns the records have."""
    notices, usable = Notices(), {}
    for name, rates in choices.items():
        columns = lacking(usage, name)
        if not columns:
            usable[name] = rates
            continue
        message = _(
            "The prices of tariff.{name} are not compared, and may be cheaper. That needs the columns {names}.",
            name=name,
            names=", ".join(columns),
        )
        notices.warn("modality_not_compared", message)
    return Noted(usable, notices)


def mean_price(tariff: Tariff, metered: Metered) -> float | None:
    billed = ~np.isnan(metered.cost)
    paid = ratio(metered.cost[billed].sum(), filled(metered.usage).kwh[billed].sum())
    return tariff.mean_price_per_kwh or known(paid)


def account_of(tariff: Tariff, metered: Metered) -> Noted[SupplyAccount | None]:
    """A mean price stands in where the tariff cannot be applied."""
    notices = Notices()
    choices = notices.take(rates_of(tariff))
    modality = chosen_modality(tariff, choices)
    needs = _tariff_needs(modality, choices, metered.usage)
    if needs is None:
        usable = notices.take(_comparable(choices, metered.usage))
        supplies = {"free_market": notices.take(offered_rates(tariff, usable))}
        if modality in billing.DEMAND_MODALITIES:
            supplies["group_b"] = _comparable(group_b_rates(tariff), metered.usage).value
        account = SupplyAccount(
            metered=metered,
            rates=choices[str(modality)],
            choices=usable,
            supplies={name: own for name, own in supplies.items() if own},
            tests=tests_of(tariff, metered.months, metered.contract),
        )
        return Noted(account, notices)
    if modality in MODALITIES or (choices and modality is None):
        notices.warn("tariff_incomplete", _("The bill cannot be rebuilt from its tariff without {needs}.", needs=needs))
    price = mean_price(tariff, metered)
    if not price:
        return notices.skip("billing", needs)
    message = _("Each kWh is worth the mean price, though a part of a real bill does not fall with energy.")
    notices.assume("tariff.modality", message)
    without_flags = replace(
        metered, usage=replace(metered.usage, flag_per_kwh=0.0), whole=replace(metered.whole, flag_per_kwh=0.0)
    )
    rates = Rates(modality="mean", offpeak_per_kwh=price, pays_reactive=tariff.is_group_a)
    return Noted(SupplyAccount(metered=without_flags, rates=rates, choices={"mean": rates}), notices)
