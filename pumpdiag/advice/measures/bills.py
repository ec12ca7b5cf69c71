"""Measures on the bill alone: the contract, the power factor, and the peak."""

from dataclasses import replace

import numpy as np

from pumpdiag.advice.measures.offer import Offer, Setting
from pumpdiag.advice.prices import (
    CAPACITOR_PANEL,
    CAPACITORS_FOR_EACH_KVAR,
    FREE,
    LEVEL_RULE,
    MIGRATION,
    Price,
    in_reais,
)
from pumpdiag.advice.today import Today
from pumpdiag.equations import billing
from pumpdiag.equations.billing import Contract, Rates
from pumpdiag.equations.statistics import step_change
from pumpdiag.equations.water import Values
from pumpdiag.inputs.schema import Spec
from pumpdiag.language import _
from pumpdiag.model.meter import LEAST_POWER_FACTOR, filled
from pumpdiag.model.samples import between, likeliest
from pumpdiag.model.supply_account import Change, SupplyAccount
from pumpdiag.model.tariff import notice_days
from pumpdiag.plain import nan
from pumpdiag.studies.billing import Billing

# These limits are this project's judgement.
_LEAST_RECENT_SHARE = 0.25  # of the mean saving, in the months since the last change
_PEAK_OVER_OFFPEAK = (2.5, 4.5, 6)  # the price of a kWh on a green tariff: low, usual and high
_PEAK_MOVED = (0.3, 1, 1.3)  # the share of the peak's energy that a tank of unknown size can move; over 1 is all of it
_LEAST_CONTRACT_MONTHS = 6
_LASTING_MONTHS = 2  # of overrun at the record's end, which show that demand has risen


def _start_of_the_last_overrun(demand_kw: Values, contract_kw: Values) -> int:
    """The first of the months of overrun with which the record ends. It is 0 unless they are enough to last."""
    within = np.flatnonzero(demand_kw <= billing.OVERRUN_TOLERANCE * contract_kw)
    has_lasted = len(within) and within[-1] < len(demand_kw) - _LASTING_MONTHS
    return int(within[-1]) + 1 if has_lasted else 0


def _holds_lately(account: SupplyAccount) -> bool:
    """Whether the cheapest contract also saves in the months since demand or the contract last changed."""
    metered, usage = account.metered, filled(account.metered.whole)
    rates, best = account.cheapest(usage)
    if metered.contract.kw is None or best.kw is None:
        return True
    demand = np.maximum(usage.offpeak_kw, usage.peak_kw)
    contract_changes = np.flatnonzero(np.diff(metered.contract.kw)) + 1
    since = max(step_change(demand) or 0, _start_of_the_last_overrun(usage.offpeak_kw, best.kw), *contract_changes)
    saved = billing.monthly_totals(usage, account.rates, metered.contract) - billing.monthly_totals(usage, rates, best)
    return bool(saved[since:].mean() >= _LEAST_RECENT_SHARE * saved.mean())


def contract(bill: Billing) -> Offer | None:
    if bill.modality == "mean":
        return None
    metered, doubt = bill.account.metered, ""
    if metered.contract.kw is not None and len(metered.months) < _LEAST_CONTRACT_MONTHS:
        doubt = _("So few months may not hold the year's highest demand. Give a year of bills.")
    elif not _holds_lately(bill.account):
        doubt = _("The latest months do not bear this out, as demand or the contract has changed.")
    return Offer(change=Change(new_contract=True), price=FREE, doubt=doubt)


def terms_of_a_change(
    spec: Spec, account: SupplyAccount, rates: Rates, signed: Contract
) -> tuple[dict[str, Setting], str]:
    """What to ask the distributor for, and what its rules say of that."""
    sizes = {"contracted_kw": signed.kw, "contracted_peak_kw": signed.peak_kw}
    settings: dict[str, Setting] = {"modality": rates.modality} | {
        key: float(kw) for key, kw in sizes.items() if kw is not None
    }
    fields = ("kw", "peak_kw") if rates.modality == account.rates.modality == "blue" else ("kw",)
    pairs = [(getattr(signed, name), getattr(account.metered.contract, name)) for name in fields]
    pairs = [(float(new), float(np.ravel(old)[-1])) for new, old in pairs if new is not None and old is not None]
    notes = []
    if any(new < old for new, old in pairs):
        settings["notice_days"] = notice_days(spec.tariff)
        notes.append(
            _(
                "A cut in the contract takes {days} days' notice, and is allowed once in 12 months "
                "(REN 1000, art. 155). "
                "Efficiency works that were filed beforehand are exempt.",
                days=settings["notice_days"],
            )
        )
    is_a_rise = any(new > billing.OVERRUN_TOLERANCE * old for new, old in pairs)
    if is_a_rise or (rates.modality == "blue" and account.rates.modality != "blue"):
        notes.append(_("Three months of testing follow, with a wider tolerance (REN 1000, arts. 311 to 314)."))
    if is_a_rise and rates.discount:
        notes.append(_("Added demand gets no discount, so the saving will be less than this."))
    return settings, " ".join(notes)


def _doubt_of_the_prices(account: SupplyAccount) -> str:
    return _("First find why the real bills differ from the rebuilt ones.") if account.price_gap else ""


def group_b(spec: Spec, bill: Billing) -> Offer | None:
    """With no transformer's rating on record, the highest demand says whether it can be small enough."""
    account, kva = bill.account, spec.tariff.transformer_kva
    usage, factor = filled(account.metered.usage), np.nan_to_num(account.metered.power_factor, nan=1)
    highest_kva = np.max(np.maximum(usage.offpeak_kw, usage.peak_kw) / np.maximum(factor, LEAST_POWER_FACTOR))
    if "group_b" not in account.supplies or (kva or highest_kva) > billing.MOST_GROUP_B_KVA:
        return None
    doubt = "" if kva else _("It takes transformers of 112.5 kVA or less in all. Give tariff.transformer_kva.")
    return Offer(
        change=Change(supply="group_b"),
        price=FREE,
        settings={"modality": account.under("group_b").rates.modality},
        note=_(
            "There is then no demand contract, but excess reactive energy is still charged "
            "(REN 1000, arts. 292 and 304)."
        ),
        doubt=doubt or _doubt_of_the_prices(account),
    )


def _break_even_per_kwh(account: SupplyAccount) -> float:
    """The price of energy at which both markets cost the same. The bill is a straight line in that price."""
    free = account.under("free_market")
    assert free.rates.free is not None
    at_nothing, at_one = (
        replace(free, rates=replace(free.rates, free=replace(free.rates.free, energy_per_kwh=price))).yearly_cost()
        for price in (0.0, 1.0)
    )
    return float((account.yearly_cost() - at_nothing) / (at_one - at_nothing))


def free_market(spec: Spec, bill: Billing) -> Offer | None:
    account = bill.account
    if "free_market" not in account.supplies or not np.any(filled(account.metered.whole).kwh):
        return None
    return Offer(
        change=Change(supply="free_market"),
        price=in_reais(spec, "free_market", MIGRATION),
        settings={"break_even_per_mwh": round(1000 * _break_even_per_kwh(account), 2)},
        note=_("It holds while the offer's price and today's tariff do, and it counts no discount on TUSD."),
        doubt=_doubt_of_the_prices(account),
    )


def capacitors(spec: Spec, bill: Billing) -> Offer | None:
    kvar = bill.capacitor_kvar
    if not any(name.startswith("reactive") for name in bill.lines):
        return None
    price = in_reais(spec, "capacitors", CAPACITORS_FOR_EACH_KVAR, nan(kvar))
    return Offer(
        change=Change(ends_reactive=True),
        price=Price(price.samples + CAPACITOR_PANEL),
        settings={"kvar": round(kvar)} if kvar else {},
        note=_("A bank of {kvar:,.0f} kvar.", kvar=kvar) if kvar else "",
    )


def peak_rest(spec: Spec, today: Today) -> Offer | None:
    """The level rule for a station that is known only by its bills."""
    if not today.peak_share > 0:
        return None
    left = today.peak_share * (1 - np.minimum(between("peak moved", *_PEAK_MOVED), 1))
    return Offer(
        change=Change(peak_share=left),
        price=in_reais(spec, "level_rule", LEVEL_RULE),
        doubt=_("It needs a tank that holds the demand of the peak hours. Give the volumes pumped, and [reservoir]."),
    )


def with_assumed_peak_price(account: SupplyAccount, peak_share: float) -> SupplyAccount:
    """A mean price split into an off-peak and a peak one, as a typical green tariff would have them."""
    dearer = between("peak price", *_PEAK_OVER_OFFPEAK)
    offpeak = likeliest(account.rates.offpeak_per_kwh) / (1 + (dearer - 1) * peak_share)
    return replace(account, rates=replace(account.rates, offpeak_per_kwh=offpeak, peak_per_kwh=dearer * offpeak))
