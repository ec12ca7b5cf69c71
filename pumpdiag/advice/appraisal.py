"""One measure, or one package, as the figures that the results hold."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from pumpdiag.advice.measures.catalogue import LISTED
from pumpdiag.advice.measures.offer import Setting
from pumpdiag.advice.packages import Packages, Prospect, Worth, chance_of
from pumpdiag.advice.safety import reason_for
from pumpdiag.equations import finance, indicators
from pumpdiag.equations.water import Array
from pumpdiag.language import _
from pumpdiag.model.economics import emission_factor
from pumpdiag.model.samples import interval, likeliest, only_the_likeliest
from pumpdiag.model.supply_account import NO_CHANGE
from pumpdiag.plain import known, nan


@dataclass(frozen=True)
class Measure:
    """One measure taken alone. Money is in the station's currency."""

    id: str
    saving_kwh_year: float | None
    saving_money_year: float | None
    investment: float | None
    npv: float | None
    payback_months: float | None
    kind: str  # `energy`, or `money` where no energy is saved
    advice: str  # adopt, get_quote, alternative, not_worth, uncertain or unsafe
    alternatives: tuple[str, ...]
    significant: bool
    saving_pct: float
    saving_kw: float | None
    saving_kwh_year_low: float | None
    saving_kwh_year_high: float | None
    saving_money_year_low: float | None
    saving_money_year_high: float | None
    co2_t_year: float | None
    investment_assumed: bool
    max_investment: float | None  # the present value of the savings
    irr_pct: float | None
    discounted_payback_months: float | None
    cost_benefit_ratio: float | None
    payback_stars: int | None
    new_motor_cv: float | None
    new_diameter_mm: float | None
    note: str
    settings: dict[str, Setting]
    chance_pays_pct: float | None
    investment_low: float | None
    investment_high: float | None
    npv_low: float | None
    npv_high: float | None


@dataclass(frozen=True)
class Package:
    """Measures taken together, billed together."""

    measures: tuple[str, ...]
    saving_kwh_year: float | None
    saving_money_year: float | None
    investment: float | None
    npv: float | None
    investment_assumed: bool
    saving_kwh_year_low: float | None
    saving_kwh_year_high: float | None
    saving_money_year_low: float | None
    saving_money_year_high: float | None
    chance_pays_pct: float | None


def _ranged(name: str, samples: Array) -> dict[str, Any]:
    low, high = interval(samples)
    return {name: known(samples[0]), f"{name}_low": known(low), f"{name}_high": known(high)}


def _chance_pct(worth: Worth) -> float | None:
    return None if np.isnan(worth.gain[0]) else 100 * chance_of(worth.gain)


def _is_price_assumed(outcome: Prospect) -> bool:
    return bool(outcome.worth.investment[0] > 0) and any(offer.price.is_assumed for offer in outcome.offers.values())


def package_of(outcome: Prospect) -> Package:
    worth = outcome.worth
    return Package(
        measures=tuple(sorted(outcome.offers, key=LISTED.index)),
        **_ranged("saving_kwh_year", worth.saving_kwh),
        **_ranged("saving_money_year", worth.saving_money),
        investment=known(worth.investment[0]),
        npv=known(worth.npv[0]),
        investment_assumed=_is_price_assumed(outcome),
        chance_pays_pct=_chance_pct(worth),
    )


def _cost_benefit_ratio(packages: Packages, outcome: Prospect) -> float | None:
    economics, account, worth = packages.spec.economics, packages.today.account, outcome.worth
    if economics.propee_cee_per_mwh is None or np.isnan(worth.investment[0] + worth.saving_kwh[0]):
        return None
    change = only_the_likeliest(outcome.change)
    cut = nan(packages.today.kw) * (1 - change.power)
    if account and not np.isnan(account.metered.usage.peak_kw).any():
        cut = float(np.mean(account.after(NO_CHANGE).peak_kw - account.after(change).peak_kw))
    return finance.cost_benefit_ratio(
        investment=worth.investment[0],
        life_years=packages.terms.years,
        saved_kwh=worth.saving_kwh[0],
        peak_kw_cut=float(np.nan_to_num(cut)),
        cee_per_mwh=economics.propee_cee_per_mwh,
        ced_per_kw=economics.propee_ced_per_kw or 0,
    )


def _paybacks(worth: Worth, discount: float) -> dict[str, Any]:
    """The stars go by how far the payback may be out, for the saving's range and the price's."""
    cost, saved, stream = worth.investment[0], worth.saving_money[0], worth.stream[0]
    if np.isnan(cost) or not saved > 0:
        return dict.fromkeys(("payback_months", "irr_pct", "discounted_payback_months", "payback_stars"))
    relative = (worth.investment / cost if cost else 1) * saved / np.maximum(worth.saving_money, 1e-9 * saved)
    return {
        "payback_months": float(12 * cost / saved),
        "irr_pct": known(100 * nan(finance.internal_rate(cost, stream))),
        "discounted_payback_months": finance.payback_months(cost, finance.discounted(stream, discount)),
        "payback_stars": indicators.payback_stars(max(abs(end - 1) for end in interval(relative))),
    }


def measure_of(packages: Packages, alone: Prospect) -> Measure:
    """Its advice and its alternatives are the plan's to give."""
    ((id, offer),), worth, today = alone.offers.items(), alone.worth, packages.today
    saves_energy = abs(worth.energy_share[0]) > 1e-9
    notes = [offer.note, offer.doubt, *(reason_for(name, packages.spec) for name in alone.unsafe)]
    notes += [_("The saving rests on an assumed power.")] if today.is_assumed else []
    if today.account and today.account.price_gap:
        notes.append(_("The real bills differ from the rebuilt ones, which widens its range."))
    saving_kwh = worth.saving_kwh if saves_energy else 0 * worth.saving_kwh
    least_saving, _most = interval(worth.energy_share if saves_energy else worth.saving_money)
    tonnes_per_mwh = emission_factor(packages.spec).value if saves_energy else 0
    return Measure(
        id=id,
        **_ranged("saving_kwh_year", saving_kwh),
        **_ranged("saving_money_year", worth.saving_money),
        **_ranged("investment", worth.investment),
        **_ranged("npv", worth.npv),
        **_paybacks(worth, packages.terms.discount),
        kind="energy" if saves_energy else "money",
        advice="",
        alternatives=(),
        significant=not (offer.doubt or least_saving <= 0),
        saving_pct=100 * float(worth.energy_share[0]) * saves_energy,
        saving_kw=known(nan(today.kw) * (1 - likeliest(alone.change.power))),
        co2_t_year=known(saving_kwh[0] / 1000 * tonnes_per_mwh),
        investment_assumed=_is_price_assumed(alone),
        max_investment=known(np.maximum(worth.benefit[0], 0)),
        cost_benefit_ratio=_cost_benefit_ratio(packages, alone),
        new_motor_cv=offer.new_motor_cv,
        new_diameter_mm=offer.new_diameter_mm,
        note=" ".join(dict.fromkeys(filter(None, notes))),
        settings=offer.settings,
        chance_pays_pct=_chance_pct(worth),
    )
