"""The measures: one table of those advised, a figure of all, and the reasons against the rest."""

from collections.abc import Sequence

from pumpdiag.advice.appraisal import Measure
from pumpdiag.diagnosis.results import Diagnosis
from pumpdiag.language import UNKNOWN, _, money, number
from pumpdiag.views.chart import BLUE, GREY, Chart, Series
from pumpdiag.views.labels import in_a_sentence, investment_cell, measure_name, rounded, saving_cell, shown, title, word
from pumpdiag.views.orders import settings_text
from pumpdiag.views.page import Page
from pumpdiag.views.steps import chance_said

_ADVISED = ("adopt", "get_quote")
_NOT_ADVISED = ("alternative", "uncertain", "not_worth", "unsafe")


def _largest_saving(by_saving: Sequence[Measure]) -> str:
    if planned := [each for each in by_saving if each.advice == "adopt"]:
        return _("Largest saving in the plan: {name}", name=measure_name(planned[0].id))
    return _("Largest saving, not adopted: {name}", name=measure_name(by_saving[0].id))


def savings_chart(result: Diagnosis) -> Chart | None:
    what = "money" if all(each.saving_money_year is not None for each in result.measures) else "kwh"
    rows = [each for each in result.measures if getattr(each, f"saving_{what}_year")]
    if len(rows) < 2:
        return None
    rows.sort(key=lambda each: -getattr(each, f"saving_{what}_year"))
    series = []
    for adopted, label, colour in ((True, _("In the plan"), BLUE), (False, _("Not in the plan"), GREY)):
        places = [at for at, each in enumerate(rows) if (each.advice == "adopt") == adopted]
        middle, low, high = (
            [getattr(rows[at], f"saving_{what}_year{end}") for at in places] for end in ("", "_low", "_high")
        )
        errors = [[abs(m - e) for m, e in zip(middle, ends, strict=True)] for ends in (low, high)]
        series += [Series("rows", middle, places, label, colour, error=errors)] if places else []
    return Chart(
        _largest_saving(rows),
        title(f"saving_{what}_year", result.currency),
        "",
        series,
        ynames=[measure_name(each.id) for each in rows],
    )


def _with_advice(result: Diagnosis, words: Sequence[str]) -> list[Measure]:
    found = [each for each in result.measures if each.advice in words]
    return sorted(found, key=lambda each: (words.index(each.advice), -(each.saving_money_year or 0), -each.saving_pct))


def _investment(measure: Measure) -> str:
    if measure.investment is None and measure.max_investment is not None:
        return _("worth up to {amount}", amount=number(rounded(measure.max_investment)))
    return investment_cell(measure.investment, is_assumed=measure.investment_assumed)


def _common_columns(measures: list[Measure], currency: str) -> dict[str, list[str]]:
    return {
        _("Measure"): [f"{measure_name(each.id)}\n({word(each.advice)})" for each in measures],
        title("saving_kwh_year"): [saving_cell(vars(each), "kwh") for each in measures],
        title("saving_money_year", currency): [saving_cell(vars(each), "money") for each in measures],
        title("investment", currency): [_investment(each) for each in measures],
    }


def advised(result: Diagnosis) -> Page:
    measures, currency = _with_advice(result, _ADVISED), result.currency
    if not measures:
        return Page()
    chances = [UNKNOWN if each.chance_pays_pct is None else chance_said(each.chance_pays_pct) for each in measures]
    columns = _common_columns(measures, currency) | {
        title("npv", currency): [number(rounded(each.npv)) for each in measures],
        title("payback_months"): [shown("payback_months", each.payback_months) for each in measures],
        _("Chance that it pays"): chances,
        title("cost_benefit_ratio"): [shown("cost_benefit_ratio", each.cost_benefit_ratio) for each in measures],
    }
    page = (
        Page()
        .columns(columns, words=[_("Measure")])
        .items(
            f"{measure_name(each.id)}. {settings_text(each.settings)} {each.note}"
            for each in measures
            if each.advice != "adopt" and (each.settings or each.note)
        )
    )
    page.text(_("results.xlsx has more on each measure, such as its rate of return and its CO₂."), kind="note")
    page.chart(savings_chart(result))
    return page.marked(result.inputs["marked"], "tariff", "economics", "duty", "demand", "logs", "monthly")


def _why_not(measure: Measure, result: Diagnosis) -> str:
    """An unsafe measure's own note gives the reason, and so does that of one in doubt."""
    adopted = result.plan.measures if result.plan else ()
    if measure.advice == "alternative":
        better = [in_a_sentence(measure_name(id)) for id in measure.alternatives if id in adopted]
        if not better:
            return _("The plan leaves it too little to save.")
        return _("The plan does better with: {names}.", names="; ".join(better))
    if measure.advice == "not_worth" and measure.npv is not None:
        return _("It would cost {amount} more than it saves.", amount=money(rounded(-measure.npv), result.currency))
    if measure.advice != "uncertain":
        return ""
    low = measure.saving_kwh_year_low if measure.kind == "energy" else measure.saving_money_year_low
    if (low is not None and low <= 0) or (not measure.significant and not measure.note):
        return _("The records leave room for it to save nothing.")
    if measure.significant and measure.chance_pays_pct is not None:
        return _("Its chance of paying is only {chance}.", chance=chance_said(measure.chance_pays_pct))
    return ""


def not_advised(result: Diagnosis) -> Page:
    measures = _with_advice(result, _NOT_ADVISED)
    notes = [each.note if each.advice != "alternative" else "" for each in measures]
    reasons = [f"{_why_not(each, result)} {note}".strip() for each, note in zip(measures, notes, strict=True)]
    columns = _common_columns(measures, result.currency) | {_("Why not"): reasons}
    return Page().columns(columns, words=[_("Measure"), _("Why not")])
