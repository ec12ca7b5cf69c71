"""Many stations' results ranked together, and the works that a budget buys."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from pumpdiag.diagnosis.headline import best_not_adopted, main_causes, steps_in_order
from pumpdiag.equations.budget import choose
from pumpdiag.model.plausibility import IMPOSSIBLE
from pumpdiag.plain import nan

COLUMNS = [
    "station",
    "link",
    "status",
    "cause",
    "currency",
    "size_kw",
    "submersible",
    "energy_kwh_year",
    "efficiency_pct",
    "efficiency_uncertainty_pct",
    "cen_class",
    "measures",
    "advice",
    "saving_kwh_year",
    "error_kwh_year",
    "saving_money_year",
    "error_money_year",
    "investment",
    "investment_assumed",
    "npv",
    "payback_months",
    "inputs_assumed",
    "cost_year",
    "causes",
    "confidence",
    "first_step",
    "saving_kwh_year_low",
    "saving_kwh_year_high",
    "saving_money_year_low",
    "saving_money_year_high",
]
OPTION_COLUMNS = [
    "number",
    "station",
    "measures",
    "investment",
    "investment_assumed",
    "npv",
    "saving_kwh_year",
    "saving_money_year",
]
# The keys of a station's results that the ranking reads.
RANKED_KEYS = (
    "format", "station", "currency", "error", "cost_year", "assessment", "causes", "measures", "plan", "warnings",
    "skipped", "inputs",
)  # fmt: skip
RECOVERABLE = ("adopt", "get_quote", "alternative")  # the advice under which a saving counts
_SAVINGS = [f"saving_{what}_year{end}" for what in ("kwh", "money") for end in ("", "_low", "_high")]
_FAULTS = IMPOSSIBLE | {"incomplete"}


@dataclass(frozen=True)
class Fleet:
    stations: pd.DataFrame  # `COLUMNS`, ranked; `status` is ranked, no_data, not_credible or failed
    options: pd.DataFrame  # `OPTION_COLUMNS`: what a budget may buy, at most one for each `number`
    currency: str  # the commonest; stations in another stay out of totals of money
    assumptions: tuple[str, ...]

    @property
    def ranked(self) -> pd.DataFrame:
        return self.stations[self.stations["status"] == "ranked"]

    @property
    def full_budget(self) -> float:
        """What the best option of every station costs."""
        return float(self.options.sort_values("npv").groupby("number")["investment"].last().sum())

    def budget_or_half(self, budget: float | None) -> float:
        return round(self.full_budget / 2) if budget is None else float(budget)

    def within(self, budget: float) -> pd.DataFrame:
        options = self.options
        chosen = choose(options["investment"], options["npv"], pd.factorize(options["number"])[0], budget)
        return options.iloc[chosen].sort_values("npv", ascending=False)

    def cost_curve(self) -> pd.DataFrame:
        """Each station's best option, cheapest saving first: investment for each MWh a year, against MWh a year."""
        best = self.options.sort_values("npv").groupby("number").last()
        best = best[best["saving_kwh_year"] > 0]
        curve = best.assign(per_mwh=1000 * best["investment"] / best["saving_kwh_year"]).sort_values("per_mwh")
        return curve.assign(mwh=curve["saving_kwh_year"].cumsum() / 1000)


def _recoverable(result: dict[str, Any]) -> dict[str, Any]:
    """The plan; or, if there is none, the most promising saving, whose `advice` says why it is not adopted."""
    measures = result.get("measures", [])
    steps = steps_in_order(measures)
    total = result["plan"] if steps else best_not_adopted(measures)
    if total is None:
        return {}
    steps = steps or [total]
    found = {key: total.get(key) for key in (*_SAVINGS, "investment", "investment_assumed", "npv")}
    for what in ("kwh", "money"):
        found[f"error_{what}_year"] = nan(found[f"saving_{what}_year"]) - nan(found[f"saving_{what}_year_low"])
    found |= {"measures": tuple(each["id"] for each in steps), "advice": steps[0]["advice"]}
    return found | {"first_step": steps[0]["id"] if found["advice"] == "adopt" else None}


def _finding(result: dict[str, Any]) -> dict[str, Any]:
    causes = main_causes(result.get("causes", ()))
    return {
        "cost_year": result.get("cost_year"),
        "causes": tuple(dict.fromkeys(each["code"] for each in causes)),
        "confidence": causes[0]["confidence"] if causes else None,
    }


def _row(result: dict[str, Any]) -> dict[str, Any]:
    row = {"station": result["station"], "link": result.get("link"), "currency": result.get("currency")}
    row |= {"measures": (), "causes": ()}
    row["inputs_assumed"] = bool(result.get("inputs", {}).get("marked"))
    if "error" in result:
        return row | {"status": "failed", "cause": result["error"]}
    assessed = result.get("assessment", {})
    row = assessed | row
    row["inputs_assumed"] |= bool({"flow", "energy"} & set(assessed.get("estimated", ())))
    faults = " ".join(each["message"] for each in result["warnings"] if each["code"] in _FAULTS)
    if assessed.get("credible") is False:
        return row | {"status": "not_credible", "cause": faults}
    row |= _recoverable(result) | _finding(result)
    if result.get("plan", {}).get("field_test"):
        row["first_step"] = "field_test"
    if assessed.get("efficiency_pct") is None and not row["measures"]:
        needs = [each["needs"] for each in result["skipped"] if each["study"] in ("assessment", "efficiency")]
        return row | {"status": "no_data", "cause": faults or "; ".join(needs)}
    return row | {"status": "ranked"}


def _stations(results: list[dict[str, Any]]) -> pd.DataFrame:
    stations = pd.DataFrame(map(_row, results), columns=COLUMNS)
    with_units = [name for name in COLUMNS if name.endswith(("_kw", "_year", "_pct"))]
    stations = stations.astype(dict.fromkeys((*with_units, *_SAVINGS, "investment", "npv"), float))
    saved = stations["saving_money_year"]
    return stations.assign(payback_months=12 * stations["investment"] / saved.where(saved > 0))


def _in_order(stations: pd.DataFrame) -> pd.DataFrame:
    keys = (
        stations["status"] != "ranked",
        ~stations["advice"].isin(RECOVERABLE),
        -stations["saving_kwh_year"].fillna(0),
        -stations["saving_money_year"].fillna(0),
    )
    return stations.iloc[np.lexsort(keys[::-1])]  # it sorts by its last key first


def _options(results: list[dict[str, Any]], currency: str) -> pd.DataFrame:
    rows = (
        option | {"number": number, "station": result["station"]}
        for number, result in enumerate(results)
        if result.get("currency") == currency and result.get("assessment", {}).get("credible", True)
        for option in result.get("plan", {}).get("options", ())
    )
    numbers = ("investment", "npv", "saving_kwh_year", "saving_money_year")
    return pd.DataFrame(rows, columns=OPTION_COLUMNS).astype(dict.fromkeys(numbers, float))


def _assumptions(results: list[dict[str, Any]]) -> tuple[str, ...]:
    """Stations that have reports of their own list their assumptions there."""
    if any(result.get("link") for result in results):
        return ()
    return tuple(dict.fromkeys(each["message"] for result in results for each in result.get("assumptions", ())))


def rank(results: list[dict[str, Any]]) -> Fleet:
    """From stations' results as `results.json` holds them, each with its report's `link` or with an `error`."""
    stations = _stations(results)
    currency = next(iter(stations["currency"].mode()), "")
    return Fleet(
        stations=_in_order(stations),
        options=_options(results, currency),
        currency=currency,
        assumptions=_assumptions(results),
    )
