"""What a station's results come to. The report's first page and the fleet's index both ask here, so they agree.

Causes and measures are dicts, as `results.json` holds them.
"""

from collections.abc import Iterable
from typing import Any

from pumpdiag.advice.measures.catalogue import ON_THE_BILL, ON_THE_MODEL

Item = dict[str, Any]
_ORDER_OF_WORK = (*ON_THE_MODEL, *ON_THE_BILL)  # the main, the pumps, their speeds, and then the contract to suit
_PROMISE = {"get_quote": 2, "uncertain": 1}  # of a measure that is not adopted, by its advice


def has_a_loss(cause: Item) -> bool:
    return bool(cause["loss_kwh_year"] or cause["loss_money_year"])


def main_causes(causes: Iterable[Item]) -> list[Item]:
    """A sure cause whose loss is known, or a wrong meter, which puts every loss in doubt.

    With neither, all those that a field test must choose between. Last comes a sure cause of unknown size.
    """
    causes = list(causes)
    possible = [each for each in causes if each["confidence"] == "possible"]
    sure = [each for each in causes if each["confidence"] != "possible"]
    weighty = [each for each in sure if has_a_loss(each) or each["code"] == "flow_meter"]
    return weighty[:1] or possible or sure[:1]


def steps_in_order(measures: Iterable[Item]) -> list[Item]:
    adopted = [each for each in measures if each["advice"] == "adopt"]
    return sorted(adopted, key=lambda each: _ORDER_OF_WORK.index(each["id"]))


def _savings(measure: Item) -> tuple[float, float]:
    return measure["saving_money_year"] or 0, measure["saving_kwh_year"] or 0


def _promise(measure: Item) -> tuple[float, ...]:
    """Of those that are worth a quote, the one that would gain most. Of any others, the one that would save most."""
    gain = (measure["npv"] or 0) if measure["advice"] == "get_quote" else 0
    return _PROMISE.get(measure["advice"], 0), gain, *_savings(measure)


def best_not_adopted(measures: Iterable[Item]) -> Item | None:
    """The most promising saving. Leak control is left out, since its size is only assumed."""
    savers = [
        each
        for each in measures
        if each["advice"] != "adopt" and each["id"] != "leak_control" and _savings(each) > (0, 0)
    ]
    return max(savers, key=_promise, default=None)
