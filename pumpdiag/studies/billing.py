"""The bill rebuilt line by line, and the cheapest modality and contract."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from pumpdiag.equations import billing
from pumpdiag.equations.billing import Rates
from pumpdiag.equations.statistics import step_change, weighted_mean
from pumpdiag.equations.water import Array, ratio
from pumpdiag.language import _, month
from pumpdiag.model.meter import LEAST_POWER_FACTOR, Metered, filled
from pumpdiag.model.supply_account import MOST_BILL_GAP, SupplyAccount
from pumpdiag.notices import Noted, Notices
from pumpdiag.plain import detail, known, nan

OVERSIZED_CONTRACT = 1.25  # over the highest recent demand: this project's judgement
_CURVE_RANGE, _CURVE_POINTS = (0.4, 1.3), 240  # of the highest demand, for the figure of cost against contract
_JUST_ENOUGH = 1 - 1e-9  # a demand exactly on the tolerance is no overrun, however it is rounded


@dataclass(frozen=True)
class MonthBill:
    month: str  # as 2024-03
    total: float
    energy_kwh: float
    demand_kw: float | None
    lines: dict[str, float]
    billed: float | None  # as the records have it
    gap_pct: float | None  # of that over the rebuilt total
    is_test_period: bool


@dataclass(frozen=True)
class Choice:
    modality: str
    contracted_kw: float | None  # off-peak, for blue
    total: float
    contracted_peak_kw: float | None
    overrun_margin_pct: float | None  # how far demand can rise before one more month pays an overrun
    overrun_months: int | None


@dataclass(frozen=True)
class Billing:
    total: float
    months: tuple[MonthBill, ...]
    best: Choice
    choices: tuple[Choice, ...]
    modality: str
    lines: dict[str, float]
    price_per_kwh: float | None
    price_per_m3: float | None
    peak_energy_pct: float | None
    peak_cost_pct: float | None
    capacitor_kvar: float | None
    is_free_market: bool
    gap_pct: float | None  # of the amounts billed over the rebuilt ones, in the months that have both
    curves: dict[str, tuple[Array, Array]] = detail()  # total against the contract, for each modality that has one
    account: SupplyAccount = detail()


def _choice(account: SupplyAccount, rates: Rates) -> Choice:
    usage = filled(account.metered.usage)
    contract = billing.best_contract(filled(account.metered.whole), rates)
    rooms = [
        ratio(billing.OVERRUN_TOLERANCE * getattr(contract, field), demand.kw)
        for field, demand in billing.billed_demands(usage, rates).items()
    ]
    room = np.array(rooms)  # the most that the contract tolerates over the demand, by period and month
    safe, is_overrun = room[room >= _JUST_ENOUGH], room < _JUST_ENOUGH
    return Choice(
        modality=rates.modality,
        contracted_kw=known(contract.kw),
        total=billing.total(usage, rates, contract),
        contracted_peak_kw=known(contract.peak_kw),
        overrun_margin_pct=float(100 * max(safe.min() - 1, 0)) if len(safe) else None,
        overrun_months=int(is_overrun.any(axis=0).sum()) if rooms else None,
    )


def cost_curves(account: SupplyAccount) -> dict[str, tuple[Array, Array]]:
    usage = filled(account.metered.usage)
    contracted = account.metered.contract.kw
    top = np.max([usage.offpeak_kw, usage.peak_kw, usage.peak_kw if contracted is None else contracted])
    least = max(_CURVE_RANGE[0] * top, billing.LEAST_CONTRACT_KW)
    most = max(_CURVE_RANGE[1] * top, 1.5 * billing.LEAST_CONTRACT_KW)
    options = np.unique(np.linspace(least, most, _CURVE_POINTS).round())
    curves = {}
    for name, rates in account.choices.items():
        if name in billing.DEMAND_MODALITIES:
            contract = replace(billing.best_contract(usage, rates), kw=options[:, None])
            curves[name] = options, billing.monthly_totals(usage, rates, contract).sum(axis=1)
    return curves


def _capacitors(metered: Metered) -> float | None:
    """The bank, in kvar, that the worst month needs."""
    usage = filled(metered.usage)
    kw = np.maximum(usage.offpeak_kw, usage.peak_kw)
    from_the_excess = billing.REFERENCE_POWER_FACTOR / (1 + ratio(usage.reactive_kwh, usage.kwh))
    factor = np.where(np.isnan(metered.power_factor), from_the_excess, metered.power_factor)
    kvar = billing.capacitor_kvar(kw, np.maximum(factor, LEAST_POWER_FACTOR))
    return float(np.nan_to_num(kvar).max()) or None


def check_contract(metered: Metered) -> Notices:
    """What the demands say about the contract, whatever the prices."""
    notices, demand = Notices(), np.fmax(metered.usage.offpeak_kw, metered.usage.peak_kw)
    if np.isnan(demand).any():
        return notices
    change = step_change(demand)
    if change is not None:
        message = _(
            "Demand moved from about {before:,.0f} to {after:,.0f} kW in {month}. If that lasts, "
            "choose the contract from the months since.",
            before=demand[:change].mean(),
            after=demand[change:].mean(),
            month=month(metered.months[change].to_timestamp()),
        )
        notices.warn("demand_changed", message)
    recent, contracted = demand[change:].max(), nan(metered.latest_contract_kw)
    if contracted > max(OVERSIZED_CONTRACT * recent, billing.LEAST_CONTRACT_KW):
        message = _(
            "The contract is for {contract:,.1f} kW, but recent demand never passed {most:,.1f} kW. "
            "The rest is paid for unused.",
            contract=contracted,
            most=recent,
        )
        notices.warn("contract_oversized", message)
    return notices


def _pays_reactive(account: SupplyAccount) -> bool:
    return account.rates.pays_reactive and bool(np.any(filled(account.metered.usage).reactive_kwh))


def _against_the_real_bills(months: tuple[MonthBill, ...], account: SupplyAccount) -> Notices:
    notices, apart = Notices(), [each for each in months if abs(nan(each.gap_pct)) > 100 * MOST_BILL_GAP]
    if not apart:
        return notices
    worst = max(apart, key=lambda each: abs(nan(each.gap_pct)))
    message = _(
        "Months whose real bill differs from the rebuilt one by over 5 %: {n} of {total}. The most is {gap:+.0f} %, "
        "in {month}. Check the prices, the taxes and the flags. If they are right, ask the distributor.",
        n=len(apart),
        total=sum(each.gap_pct is not None for each in months),
        gap=worst.gap_pct,
        month=month(pd.Timestamp(worst.month)),
    )
    if account.price_gap:
        message += " " + _("Every saving of money is uncertain by a further {gap:.0%}.", gap=account.price_gap)
    notices.warn("bill_differs", message)
    return notices


def _doubt_bill(account: SupplyAccount) -> Notices:
    notices, metered, rates = Notices(), account.metered, account.rates
    pays_for_demand = rates.modality in billing.DEMAND_MODALITIES
    if pays_for_demand and metered.contract.kw is None:
        message = _(
            "No contracted demand is given, so the bill charges measured demand alone. The real one is no lower."
        )
        notices.warn("no_contract", message)
    if pays_for_demand and len(metered.months) < 12:
        message = _(
            "The best contract rests on {n} months of demand. Check a whole year before signing.", n=len(metered.months)
        )
        notices.warn("short_contract_record", message)
    if _pays_reactive(account) and not rates.reactive_per_kwh and rates.modality != "mean":
        message = _(
            "The power factor is under 0.92, but the bill leaves that charge out. Give tariff.reactive_per_kwh."
        )
        notices.warn("reactive_unpriced", message)
    return notices


def _lines(account: SupplyAccount) -> pd.DataFrame:
    """A row for each month, and a column for each line of the bill that charges anything."""
    lines = pd.DataFrame(account.recorded_lines(), account.metered.months)
    return lines.loc[:, lines.any() | (lines.columns == "energy_offpeak")]


def _months(account: SupplyAccount, lines: pd.DataFrame) -> tuple[MonthBill, ...]:
    metered, gaps = account.metered, 100 * (account.billed_over_rebuilt - 1)
    energies, demands = filled(metered.usage).kwh, np.fmax(metered.usage.offpeak_kw, metered.usage.peak_kw)
    tests = [
        account.tests[name]
        for name in billing.billed_demands(filled(metered.usage), account.rates)
        if name in account.tests
    ]
    return tuple(
        MonthBill(
            month=str(metered.months[at]),
            total=sum(charges.values()),
            energy_kwh=energies[at],
            demand_kw=known(demands[at]),
            lines=charges,
            billed=known(metered.cost[at]),
            gap_pct=known(gaps[at]),
            is_test_period=any(not np.isnan(test.least_kw[at]) for test in tests),
        )
        for at, charges in enumerate(lines.to_dict("records"))
    )


def rebuild(account: SupplyAccount, kwh_per_m3: float | None) -> Noted[Billing]:
    metered, rates, lines = account.metered, account.rates, _lines(account)
    usage, whole = filled(metered.usage), filled(metered.whole)
    choices = {name: _choice(account, each) for name, each in account.choices.items()}
    total, peak = float(lines.to_numpy().sum()), lines.filter(regex="_peak$").to_numpy().sum()
    # The price is of whole months, so that a few days' energy does not carry a month's demand charge.
    price = ratio(billing.total(whole, rates, metered.contract), whole.kwh.sum())
    months = _months(account, lines)
    result = Billing(
        total=total,
        months=months,
        best=choices[account.cheapest(whole)[0].modality],
        choices=tuple(choices.values()),
        modality=rates.modality,
        lines=lines.sum().to_dict(),
        price_per_kwh=known(price),
        price_per_m3=known(price * nan(kwh_per_m3)),
        peak_energy_pct=known(100 * ratio(np.sum(metered.usage.peak_kwh), usage.kwh.sum())),
        peak_cost_pct=None if rates.peak_per_kwh is None else known(100 * ratio(peak, total)),
        capacitor_kvar=_capacitors(metered) if _pays_reactive(account) else None,
        is_free_market=rates.free is not None,
        gap_pct=known(100 * (weighted_mean(account.billed_over_rebuilt, lines.sum(axis=1)) - 1)),
        curves=cost_curves(account),
        account=account,
    )
    notices = _doubt_bill(account)
    notices.add(_against_the_real_bills(months, account))
    return Noted(result, notices)
