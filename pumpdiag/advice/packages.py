"""Measures taken together: applied to the model one after another, simulated once, and billed."""

import math
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from pumpdiag.advice.measures.catalogue import BY_THE_NETWORK, NOT_FOR_A_WET_WELL, ON_THE_BILL, ON_THE_MODEL
from pumpdiag.advice.measures.offer import Context, Offer
from pumpdiag.advice.prices import Price
from pumpdiag.advice.today import Today
from pumpdiag.equations import finance
from pumpdiag.equations.water import Array, Values
from pumpdiag.inputs.schema import Spec
from pumpdiag.language import _
from pumpdiag.model.economics import Terms
from pumpdiag.model.outlook import outlook_of
from pumpdiag.model.samples import COUNT, around_one, likeliest
from pumpdiag.model.station_model import StationModel
from pumpdiag.model.supply_account import Change, SupplyAccount
from pumpdiag.plain import nan

LEAST_CHANCE = 0.8  # a measure is adopted only if it pays four times in five
_WITHIN_THE_INTERVAL = 1.3  # standard deviations
LEAST_CHANCE_IN_DOUBT = 0.9  # while a field test could still change the cause: this project's judgement


@dataclass(frozen=True)
class Worth:
    """Rows of samples, NaN where there is no price."""

    energy_share: Array  # that is saved
    saving_kwh: Array
    saving_money: Array  # in the first year
    stream: Array  # by sample and year, at each year's prices, less the works that are repeated
    investment: Array
    benefit: Array  # the present value of the stream

    @property
    def npv(self) -> Array:
        return self.benefit - self.investment

    @property
    def gain(self) -> Array:
        """What a plan is chosen by: the NPV; or, for what is free and has no price of energy, the energy saved."""
        return np.where(np.isnan(self.npv) & (self.investment == 0), self.energy_share, self.npv)


@dataclass(frozen=True)
class Prospect:
    offers: dict[str, Offer]
    change: Change
    worth: Worth
    unsafe: tuple[str, ...]  # the limits that it breaks
    model: StationModel | None  # the changed samples


def chance_of(gain: Array) -> float:
    """That it is above zero, over the samples after the likeliest."""
    return float((gain[1:] > 0).mean())


def _combined(changes: Sequence[Change]) -> Change:
    shares = [each.peak_share for each in changes if each.peak_share is not None]
    return Change(
        energy=math.prod(each.energy for each in changes),
        power=math.prod(each.power for each in changes),
        peak_share=shares[-1] if shares else None,
        peak_power=next((each.peak_power for each in changes if each.peak_power is not None), None),
        ends_reactive=any(each.ends_reactive for each in changes),
        new_contract=any(each.new_contract for each in changes),
        supply=next((each.supply for each in changes if each.supply), None),
    )


def _as_row(values: Values) -> Array:
    return np.broadcast_to(np.ravel(values), COUNT)


def _repeats(offer: Offer, years: int) -> Array:
    """By year, the share of its price that is paid again. Works that outlast the horizon count in part."""
    shares = np.zeros(years)
    for year in np.arange(offer.repeat_years, years, offer.repeat_years) if offer.repeat_years else ():
        shares[math.ceil(year) - 1] += min((years - year) / nan(offer.repeat_years), 1)
    return shares


def _growth(offers: Iterable[Offer], terms: Terms) -> Array:
    """The energy by year over the first year's, as renewed pumps wear and new pipes age."""
    growth = np.ones(terms.years)
    for offer in offers:
        wear = finance.wear_growth(terms.wear, terms.years, offer.repeat_years) if offer.renews_pumps else 1
        growth = growth * offer.ageing * wear
    return growth


def _for_a_wet_well(id: str, offer: Offer | None) -> Offer | None:
    if offer is None or id in NOT_FOR_A_WET_WELL:
        return None
    if id not in ("drive", "drive_speeds", "fewer_pumps", "prefer_pump"):
        return offer
    note = _("At a high level in the wet well, every pump must still start, and at full speed.")
    return replace(offer, note=f"{offer.note} {note}".strip())


class Packages:
    """Works out any set of measures once. `fixed` are the offers that do not depend on the model.

    `doubts` says why a measure cannot be adopted, by its id.
    """

    def __init__(
        self,
        spec: Spec,
        today: Today,
        terms: Terms,
        context: Context | None,
        fixed: dict[str, Offer],
        doubts: dict[str, str],
    ) -> None:
        self.doubts = doubts
        self.spec, self.today, self.terms, self.context, self.fixed = spec, today, terms, context, fixed
        self._offers: dict[tuple[str, ...], Offer | None] = {}
        self._outcomes: dict[frozenset[str], Prospect | None] = {}
        # `year` and `prices` are samples of a factor: on the recorded year's energy, and on what the tariff charges.
        self.year = np.ravel(around_one("year", today.year_deviation))
        gap = today.account.price_gap if today.account else 0  # the interval is to reach the real bills
        self.prices = np.ravel(around_one("prices", np.log1p(gap) / _WITHIN_THE_INTERVAL)) if gap else 1.0
        if context and today.is_assumed:  # each sample then has a year of its own
            self.year = self.year * _as_row(context.now.kwh / likeliest(context.now.kwh))
        elif context:
            self.year = self.year / _as_row(context.sampled.wattmeter)

    def touches(self, id: str) -> set[str]:
        if id in ON_THE_BILL:
            return set(ON_THE_BILL[id])
        return set(BY_THE_NETWORK if id in self.fixed and id != "level_rule" else ON_THE_MODEL[id][1])

    def clash(self, first: str, second: str) -> bool:
        return first != second and bool(self.touches(first) & self.touches(second))

    def _offer(self, before: tuple[str, ...], id: str, model: StationModel | None) -> Offer | None:
        if (*before, id) not in self._offers:
            offer = self.fixed.get(id)
            if offer is None and self.context and model and id in ON_THE_MODEL:
                offer = ON_THE_MODEL[id][0](self.context, model)
            if self.spec.empties_a_wet_well:
                offer = _for_a_wet_well(id, offer)
            if offer and id in self.spec.economics.investment:
                offer = replace(offer, price=Price(self.spec.economics.investment[id], is_assumed=False))
            if offer and self.today.is_assumed and id in ON_THE_MODEL and self.touches(id) != {"schedule"}:
                offer = replace(offer, doubt=offer.doubt or _("The saving rests on an assumed power."))
            if offer and id in self.doubts:
                offer = replace(offer, doubt=self.doubts[id])
            self._offers[*before, id] = offer
        return self._offers[*before, id]

    def _money(self, change: Change, account: SupplyAccount, most_growth: float) -> tuple[Array, Array]:
        """The first year's saving; and what a later year costs more, for each unit of growth in its energy."""
        after = account.yearly_cost(change)
        saved = _as_row(account.yearly_cost() - after)
        is_by_the_contract = change.new_contract and np.all(change.energy == 1)  # so the year's volume has no say
        saved = saved * (1 if is_by_the_contract else self.year) * self.prices
        if not most_growth > 1:
            return saved, np.zeros(COUNT)
        dearest = account.yearly_cost(replace(change, energy=change.energy * most_growth))
        return saved, _as_row(dearest - after) * self.year / (most_growth - 1)

    def worth(self, offers: Collection[Offer], change: Change, account: SupplyAccount | None) -> Worth:
        terms, share = self.terms, 1 - _as_row(change.energy)
        growth = _growth(offers, terms)
        saved = lost = np.full(COUNT, np.nan)
        if account:
            saved, lost = self._money(change, account, most_growth=growth.max())
        faded = saved[:, None] - np.outer(lost, growth - 1)
        yearly = np.maximum(faded, np.minimum(saved, 0)[:, None])  # wear can end a saving, but not turn it into a loss
        repeated = [each for each in offers if each.repeat_years]
        paid_again = sum(np.outer(_as_row(each.price.samples), _repeats(each, terms.years)) for each in repeated)
        stream = finance.inflated(yearly, terms.inflation) - paid_again
        return Worth(
            energy_share=share,
            saving_kwh=nan(self.today.kwh_year) * share * self.year,
            saving_money=saved,
            stream=stream,
            investment=_as_row(sum((each.price.samples for each in offers), 0.0)),
            benefit=finance.present_value(stream, terms.discount),
        )

    def _work_out(self, ids: frozenset[str]) -> Prospect | None:
        start = model = self.context.sampled.model if self.context else None
        offers: dict[str, Offer] = {}
        for id in (each for each in (*ON_THE_MODEL, *ON_THE_BILL) if each in ids):
            offer = self._offer(tuple(offers), id, model)
            if offer is None:
                return None
            offers[id], model = offer, offer.model or model
        changes, unsafe = [offer.change for offer in offers.values()], []
        if self.context and model and model is not start:
            after = outlook_of(model)
            broken = self.context.limits.broken(
                after, has_new_motors=any(each.has_new_motors for each in offers.values())
            )
            changes, unsafe = [self.context.change_of(after), *changes], [name for name in broken if broken[name]]
        change = _combined(changes)
        worth = self.worth(offers.values(), change, self.today.account)
        return Prospect(
            offers=offers, change=change, worth=worth, unsafe=tuple(unsafe), model=None if model is start else model
        )

    def of(self, ids: Iterable[str]) -> Prospect | None:
        """None where one of the measures does not apply after the others."""
        key = frozenset(ids)
        if key not in self._outcomes:
            self._outcomes[key] = self._work_out(key)
        return self._outcomes[key]
