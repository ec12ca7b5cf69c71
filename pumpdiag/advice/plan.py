"""Every measure appraised, and the one plan that is worth the most."""

import math
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from pumpdiag import language
from pumpdiag.advice.appraisal import Measure, Package, measure_of, package_of
from pumpdiag.advice.causes.cause import Cause
from pumpdiag.advice.measures.bills import terms_of_a_change, with_assumed_peak_price
from pumpdiag.advice.measures.catalogue import LISTED, ON_THE_BILL, ON_THE_MODEL
from pumpdiag.advice.measures.offer import Setting
from pumpdiag.advice.packages import Packages, Prospect, Worth, chance_of
from pumpdiag.advice.safety import serves_the_busiest_day
from pumpdiag.advice.search import adoptable, pays
from pumpdiag.advice.today import Today
from pumpdiag.advice.verdict import advice_of
from pumpdiag.equations.water import Array
from pumpdiag.language import _
from pumpdiag.model.samples import COUNT, likeliest, only_the_likeliest
from pumpdiag.model.supply_account import NO_CHANGE, Change
from pumpdiag.plain import detail, known, nan

_LINDAU = ("motor", "pump_set", "pump_set_and_main")
_ALWAYS_LISTED = {"free_market", "pump_schedule"}  # an offer gets an answer; a schedule may save at the model's prices
_LEAST_SAVING = 0.005  # of the energy, or else of the yearly cost: this project's judgement
_HALF_A_CENT = 0.005  # a saving on the bill alone is exact, so any that shows is listed
_WORTH_SAYING = 1.2  # times what a measure saves under the present contract


@dataclass(frozen=True)
class FieldTest:
    """What to measure before spending, where the cause is in doubt."""

    causes: tuple[str, ...]
    check: str
    money_year: float | None  # the loss that the dearest of those causes would be
    npv: float | None  # what knowing the truth adds to the plan, on average


@dataclass(frozen=True)
class Plan(Package):
    options: tuple[Package, ...]  # for a budget: each is worth more than every cheaper one
    field_test: FieldTest | None
    lindau_choice: str | None = detail()


def lindau_choice(measures: Sequence[Measure], efficiency_error: float) -> str | None:
    """The paper's habit: of gains past the uncertainty, the main only where it saves twice what the set does."""
    saved = {each.id: each.saving_pct / 100 for each in measures if each.id in _LINDAU}
    sure = [id for id, share in saved.items() if share > (1 - share) * efficiency_error]
    if "pump_set_and_main" in sure and ("pump_set" not in sure or saved["pump_set_and_main"] >= 2 * saved["pump_set"]):
        return "pump_set_and_main"
    return next((id for id in ("pump_set", "motor") if id in sure), None)


def saves_something(outcome: Prospect, today: Today) -> bool:
    """Whether it saves energy or money. An unknown saving in the peak counts, since it may be large."""
    worth, share = outcome.worth, outcome.change.peak_share
    if worth.energy_share[0] > _LEAST_SAVING or _ALWAYS_LISTED & set(outcome.offers):
        return True
    if share is not None and not today.is_timed:
        return likeliest(share) < today.peak_share - _LEAST_SAVING and worth.energy_share[0] > -1e-9
    least_money = _LEAST_SAVING * today.account.yearly_cost() if today.account and outcome.model else _HALF_A_CENT
    return bool(worth.saving_money[0] > least_money)


def _at_an_assumed_peak_price(packages: Packages, outcome: Prospect) -> Prospect:
    """Bills that show the peak's energy are of a tariff that charges more for it, though only a mean price is given."""
    today, ((id, offer),) = packages.today, outcome.offers.items()
    if id != "level_rule" or today.is_timed or today.account is None:
        return outcome
    doubt = _("The peak's price is assumed. Give the tariff's own prices.")
    worth = packages.worth([offer], outcome.change, with_assumed_peak_price(today.account, today.peak_share))
    return replace(outcome, worth=worth, offers={id: replace(offer, doubt=f"{offer.doubt} {doubt}".strip())})


def _advice(measure: Measure, alone: Prospect, adopted: Collection[str]) -> str:
    """One that pays alone is an alternative too where the plan leaves it too little to save."""
    is_displaced = set(measure.alternatives) & set(adopted) or (adopted and pays(alone.worth.gain))
    word = advice_of(
        is_adopted=measure.id in adopted,
        is_unsafe=bool(alone.unsafe),
        npv=alone.worth.npv[0],
        chance=chance_of(alone.worth.npv),
        is_sure=measure.significant,
        has_better=bool(is_displaced) and not np.isnan(alone.worth.gain[0]),
        is_quoted=not measure.investment_assumed,
    )
    return str(word)


def _with_a_new_contract(packages: Packages, measure: Measure) -> str:
    """A note, where the present contract holds the saving back."""
    alone, account = packages.of([measure.id]), packages.today.account
    if measure.kind != "energy" or "contract" not in packages.fixed or alone is None or account is None:
        return ""
    recontracted = replace(only_the_likeliest(alone.change), new_contract=True)
    gain = account.yearly_cost(Change(new_contract=True)) - account.yearly_cost(recontracted)
    if not gain > _WORTH_SAYING * max(nan(measure.saving_money_year), 1):
        return ""
    amount = language.money(gain, packages.spec.tariff.currency)
    return _("With the contract changed to suit, it saves {amount} a year.", amount=amount)


def _settings_in(package: Prospect, id: str) -> dict[str, Setting]:
    """Only the last measure to move the duty point says where the pumps will run. New sets keep their order."""
    settings = package.offers[id].settings
    movers = [other for other, offer in package.offers.items() if "flow_l_s" in offer.settings]
    if id not in movers[:-1] or "pumps" in settings:
        return settings
    return {name: value for name, value in settings.items() if name not in ("flow_l_s", "head_m")}


def _as_in_the_plan(alone: Prospect, id: str, best: Prospect | None) -> Prospect:
    """An adopted measure keeps its own figures, but takes its settings, and the note on them, from the plan."""
    if best is None or id not in best.offers:
        return alone
    offer = replace(alone.offers[id], settings=_settings_in(best, id), note=best.offers[id].note)
    return replace(alone, offers={id: offer})


def _notes_beside_others(packages: Packages, measure: Measure, *, has_its_own_settings: bool) -> Measure:
    settings, notes = measure.settings, [measure.note, _with_a_new_contract(packages, measure)]
    if not has_its_own_settings:
        notes.append(_("These settings suit the whole plan. The saving shown is that of this step alone."))
    if "flow_l_s" in settings and packages.context and packages.context.fitted.model.control == "level_rule":
        notes.append(_("The pumps must go on resting in the peak."))
    return replace(measure, note=" ".join(filter(None, notes)))


def _terms_after(packages: Packages, change: Change) -> tuple[dict[str, Setting], str]:
    """The contract that suits the station after this change, and what the rules say of it."""
    account = packages.today.account
    assert account is not None
    rates, signed = account.terms_after(only_the_likeliest(replace(change, new_contract=True)))
    return terms_of_a_change(packages.spec, account, rates, signed)


def _as_ordered(plan: Prospect) -> Change:
    """The plan's change, with the demand of pumps that are ordered larger than they were simulated."""
    margin = math.prod(offer.power_as_ordered for offer in plan.offers.values())
    return replace(plan.change, power=plan.change.power * margin)


def _with_its_terms(packages: Packages, measure: Measure, plan: Prospect | None, *, saves_today: bool) -> Measure:
    """A contract that suits the plan would cost money in overruns if it were signed before the works."""
    today, _note = _terms_after(packages, NO_CHANGE)
    settings, note = _terms_after(packages, _as_ordered(plan) if plan else NO_CHANGE)
    notes = [measure.note, note]
    if settings != today:
        notes.insert(0, _only_after_the_works(today, saves_today=saves_today))
    return replace(measure, settings=settings, note=" ".join(filter(None, notes)))


def _only_after_the_works(today: dict[str, Setting], *, saves_today: bool) -> str:
    sentences = [_("Change to it only after the other steps, once the meter shows the new demand.")]
    if saves_today and "contracted_kw" in today:
        message = _(
            "Until then, the best contract is {kw:,g} kW, and the saving shown is for that one.",
            kw=today["contracted_kw"],
        )
        sentences.append(message)
    return " ".join(sentences)


def _measures(packages: Packages, singles: Sequence[Prospect], best: Prospect | None) -> tuple[Measure, ...]:
    adopted, measures = best.offers if best else {}, []
    listed = {id: each for each in singles for id in each.offers}
    added = [id for id in adopted if id not in listed]  # these pay only after the others
    for id in added:
        listed[id] = _beside_the_others(packages, id, best)
    for id in sorted(listed, key=LISTED.index):
        alone = listed[id]
        rivals = tuple(other for other in listed if packages.clash(id, other))
        planned = alone if id in added else _as_in_the_plan(alone, id, best)
        measure = replace(measure_of(packages, planned), alternatives=rivals)
        is_own = measure.settings == alone.offers[id].settings
        measure = _notes_beside_others(packages, measure, has_its_own_settings=is_own)
        if id == "contract":
            measure = _with_its_terms(packages, measure, best if id in adopted else None, saves_today=id not in added)
        measures.append(replace(measure, advice=_advice(measure, alone, adopted)))
    return tuple(measures)


def _beside_the_others(packages: Packages, id: str, best: Prospect | None) -> Prospect:
    """A measure that saves nothing alone is given what it adds to the rest of the plan."""
    assert best is not None
    rest = packages.of(set(best.offers) - {id})
    added = {name: value - getattr(rest.worth, name) if rest else value for name, value in vars(best.worth).items()}
    note = _("It saves nothing today, but will once the other measures are taken. Its figures are what it adds then.")
    offer = replace(best.offers[id], settings=_settings_in(best, id), note=f"{best.offers[id].note} {note}".strip())
    return replace(best, offers={id: offer}, worth=Worth(**added), change=NO_CHANGE)


def _worth_of_knowing(singles: Sequence[Prospect], planned: Array) -> float:
    """What the best choice for each sample adds to the plan, on average. NaN where nothing is priced."""
    npvs = [each.worth.npv for each in singles if not each.unsafe and "leak_control" not in each.offers]
    if not any(np.isfinite(each[0]) for each in npvs):
        return np.nan
    return float(np.mean(np.nanmax([planned, np.zeros(COUNT), *npvs], axis=0) - planned))


def _field_test(causes: Sequence[Cause], singles: Sequence[Prospect], best: Prospect | None) -> FieldTest | None:
    """A likely cause is tested too, where knowing it is worth more than the whole plan."""
    planned = best.worth.npv if best else np.zeros(COUNT)
    worth = _worth_of_knowing(singles, planned)
    doubtful = [
        each for each in causes if each.needs_a_test or (each.confidence == "likely" and worth > planned.mean())
    ]
    if not doubtful:
        return None
    return FieldTest(
        causes=tuple(dict.fromkeys(each.code for each in doubtful)),
        check=" ".join(dict.fromkeys(each.check for each in doubtful)),
        money_year=max(filter(None, (each.loss_money_year for each in doubtful)), default=None),
        npv=known(worth),
    )


def _options(found: Sequence[Prospect]) -> tuple[Package, ...]:
    options: list[Package] = []
    priced = [package for package in map(package_of, found) if package.npv is not None]
    for package in sorted(priced, key=lambda each: (each.investment, -nan(each.npv))):
        if not options or nan(package.npv) > nan(options[-1].npv):
            options.append(package)
    return tuple(options)


def _passes_the_full_simulation(packages: Packages, outcome: Prospect) -> bool:
    if packages.context is None or outcome.model is None:
        return True
    return serves_the_busiest_day(packages.context.fitted.model, only_the_likeliest(outcome.model))


def appraised_alone(packages: Packages, ids: Iterable[str]) -> tuple[Measure, ...]:
    """These measures' own figures, with no search for a plan and so with no advice."""
    found = filter(None, (packages.of([id]) for id in ids))
    return tuple(measure_of(packages, _at_an_assumed_peak_price(packages, each)) for each in found)


def make_plan(
    packages: Packages, causes: Sequence[Cause], efficiency_error: float
) -> tuple[tuple[Measure, ...], Plan | None]:
    """The safe package of greatest mean NPV, of which every part pays four times in five."""
    singles = [
        each
        for id in (*ON_THE_MODEL, *ON_THE_BILL)
        if (each := packages.of([id])) and saves_something(each, packages.today)
    ]
    found, failed = adoptable(packages, singles), []
    while found and not _passes_the_full_simulation(packages, found[0]):
        failed.append(set(found.pop(0).offers))
    best = found[0] if found else None
    singles = [replace(each, unsafe=("unserved",)) if set(each.offers) in failed else each for each in singles]
    singles = [_at_an_assumed_peak_price(packages, each) for each in singles]
    measures, test = _measures(packages, singles, best), _field_test(causes, singles, best)
    nothing = packages.of([])
    if nothing is None or not (measures or test):
        return (), None
    total = package_of(best or nothing)
    total = total if best else replace(total, chance_pays_pct=None)
    return measures, Plan(
        **vars(total), options=_options(found), field_test=test, lindau_choice=lindau_choice(measures, efficiency_error)
    )
