"""The fleet's ranking, and what a budget buys."""

from typing import Any
from urllib.parse import quote

import numpy as np
import pandas as pd

from pumpdiag.diagnosis.fleet import RECOVERABLE, Fleet
from pumpdiag.equations import indicators
from pumpdiag.language import UNKNOWN, _, money
from pumpdiag.views.chart import BLUE, GREEN, GREY, ORANGE, Chart, Series
from pumpdiag.views.labels import in_a_sentence, investment_cell, measure_name, rounded, saving_cell, shown, title, word
from pumpdiag.views.page import Link, Page
from pumpdiag.views.panel import Panel, slider

MOST_LISTED = 500
_MOST_BARS = 15


def _name(row: dict[str, Any]) -> Any:
    return Link(row["station"], quote(row["link"])) if isinstance(row["link"], str) else row["station"]


def _listed(page: Page, rows: pd.DataFrame) -> list[dict[str, Any]]:
    """The first rows, and every one that has a report."""
    kept = rows[(np.arange(len(rows)) < MOST_LISTED) | rows["link"].notna()]
    page.text(
        _("{n:,} of {total:,} are listed here. fleet.xlsx has them all.", n=len(kept), total=len(rows))
        if len(kept) < len(rows)
        else None,
        kind="note",
    )
    return kept.to_dict("records")


def verdict(fleet: Fleet) -> Page:
    ranked, page = fleet.ranked, Page().heading(_("The fleet"), 1)
    sure = ranked[ranked["advice"] == "adopt"]
    saved = sure["saving_money_year"][sure["currency"] == fleet.currency].dropna()
    page.text(
        _(
            "Stations: {n:,}. Ranked: {ranked:,}. Set apart: {apart:,}.",
            n=len(fleet.stations),
            ranked=len(ranked),
            apart=len(fleet.stations) - len(ranked),
        ),
        _(
            "The measures recommended would save about {kwh:,.0f} kWh a year.",
            kwh=rounded(sure["saving_kwh_year"].sum()),
        )
        if sure["saving_kwh_year"].sum() > 0
        else None,
        _(
            "Where the price of energy is known, that is about {amount} a year.",
            amount=money(rounded(saved.sum()), fleet.currency),
        )
        if len(saved)
        else None,
        kind="lead",
    )
    return page.text(
        _("Some stations rest on assumed inputs, and are marked so below.") if ranked["inputs_assumed"].any() else None,
        kind="note",
    )


def _efficiency(row: dict[str, Any]) -> str:
    if not row["efficiency_pct"] > 0:
        return UNKNOWN
    value = _("{value:.1f} ± {error:.1f}", value=row["efficiency_pct"], error=row["efficiency_uncertainty_pct"])
    return value.replace(" ", "\N{NO-BREAK SPACE}") + f"\n{word(row['cen_class'])}"


def _cause(row: dict[str, Any]) -> str:
    if not row["causes"]:
        return UNKNOWN
    first, *others = (shown("causes", code) for code in row["causes"])
    names = _(", or ").join([first, *map(in_a_sentence, others)])
    return names if row["confidence"] == "shown" else f"{names} ({word(row['confidence'])})"


def _first_step(row: dict[str, Any]) -> str:
    """With the measures that the row's figures are of."""
    names = [measure_name(id) for id in row["measures"]]
    if row["advice"] != "adopt":
        names = [f"{name} ({word(row['advice'])})" for name in names]
    if row["first_step"] == "field_test":
        names.insert(0, shown("first_step", "field_test"))
    lines = names[:1] or [UNKNOWN]
    if len(names) > 1:
        lines.append(_("Then: {names}", names="; ".join(map(in_a_sentence, names[1:]))))
    if row["inputs_assumed"]:
        lines.append(_("(assumed inputs)"))
    return "\n".join(lines)


def _in_money(row: dict[str, Any], fleet: Fleet, amount: str) -> str:
    return amount if amount == UNKNOWN or row["currency"] == fleet.currency else f"{row['currency']} {amount}"


def _investment(row: dict[str, Any], fleet: Fleet) -> str:
    return _in_money(row, fleet, investment_cell(row["investment"], is_assumed=bool(row["investment_assumed"])))


def ranking(fleet: Fleet) -> Page:
    page = Page(fleet.currency)
    rows = _listed(page, fleet.ranked)
    words = {
        _("Station"): [_name(row) for row in rows],
        title("causes"): [_cause(row) for row in rows],
        title("first_step"): [_first_step(row) for row in rows],
    }
    numbers = {
        title("efficiency_pct"): [_efficiency(row) for row in rows],
        title("saving_kwh_year"): [saving_cell(row, "kwh") for row in rows],
        title("saving_money_year", fleet.currency): [_in_money(row, fleet, saving_cell(row, "money")) for row in rows],
        title("investment", fleet.currency): [_investment(row, fleet) for row in rows],
    }
    return page.columns(words | numbers, words=words, kind="table ranking")


def pareto_chart(fleet: Fleet) -> Chart | None:
    rows = fleet.ranked[(fleet.ranked["saving_kwh_year"] > 0) & fleet.ranked["advice"].isin(RECOVERABLE)]
    if len(rows) < 2:
        return None
    shares = 100 * rows["saving_kwh_year"].to_numpy() / rows["saving_kwh_year"].sum()
    running, count = np.cumsum(shares), min(len(rows), _MOST_BARS)
    series = [
        Series("rows", shares[:count], range(count), _("Each station")),
        Series("line", running[:count], range(count), _("Running total"), ORANGE),
    ]
    heading = _(
        "{n:,} of {total:,} stations hold four fifths of the recoverable energy",
        n=int(np.searchsorted(running, 80)) + 1,
        total=len(rows),
    )
    names = list(rows["station"][:count])
    return Chart(heading, _("Share of the recoverable energy (%)"), "", series, ynames=names, xlim=(0, None))


def pareto(fleet: Fleet) -> Page:
    return Page().chart(pareto_chart(fleet))


def size_chart(fleet: Fleet, submersible: bool) -> Chart | None:
    rated = fleet.ranked.dropna(subset=["efficiency_pct", "size_kw"])
    rows = rated[rated["submersible"] == submersible]
    if rows.empty:
        return None
    sizes = np.geomspace(min(rows["size_kw"].min() / 1.5, 5), max(1.5 * rows["size_kw"].max(), 300), 300)
    series = [
        Series("line", sizes, indicators.band_edge("good", sizes, submersible), _("Good above this"), GREEN),
        Series("line", sizes, indicators.band_edge("median", sizes, submersible), _("Insufficient below this"), ORANGE),
        Series("points", rows["size_kw"], rows["efficiency_pct"], _("Stations")),
    ]
    counts = {"n": int((rows["cen_class"] == "insufficient").sum()), "total": len(rows)}
    heading = (
        _("Submersible sets: {n:,} of {total:,} are insufficient", **counts)
        if submersible
        else _("External motors: {n:,} of {total:,} are insufficient", **counts)
    )
    return Chart(heading, title("size_kw"), title("efficiency_pct"), series, ylim=(10, 100), logx=True)


def efficiency(fleet: Fleet) -> Page:
    return Page().chart(size_chart(fleet, submersible=False)).chart(size_chart(fleet, submersible=True))


def _why_apart(row: dict[str, Any]) -> str:
    is_a_need = row["status"] == "no_data" and row["cause"][:1].islower()
    return _("It needs {needs}.", needs=row["cause"]) if is_a_need else row["cause"]


def set_apart(fleet: Fleet) -> Page:
    page = Page()
    rows = _listed(page, fleet.stations[fleet.stations["status"] != "ranked"])
    return page.grid(
        (_("Station"), _("Status"), _("Why")),
        ((_name(row), word(row["status"]), _why_apart(row)) for row in rows),
        (0, 1, 2),
    )


def _bought(fleet: Fleet, chosen: pd.DataFrame, budget: float) -> str:
    amounts = {
        key: money(rounded(chosen[key].sum()), fleet.currency) for key in ("investment", "npv", "saving_money_year")
    }
    return _(
        "A budget of {budget} buys works at {n:,} stations for {investment}{assumed}. "
        "They save {saving_money_year} a year, and their NPV is {npv}.",
        budget=money(budget, fleet.currency),
        n=len(chosen),
        assumed=_(" (assumed)") * bool(chosen["investment_assumed"].any()),
        **amounts,
    )


def budget(fleet: Fleet, amount: float | None = None) -> Page:
    page = Page(fleet.currency)
    if fleet.options.empty:
        return page
    amount = fleet.budget_or_half(amount)
    chosen = fleet.within(amount)
    page.text(
        _bought(fleet, chosen, amount),
        _("The budget is half of what all the works cost (assumed).") if amount == fleet.budget_or_half(None) else None,
    )
    page.table(
        chosen.head(MOST_LISTED // 5).to_dict("records"),
        "station",
        "measures",
        "investment",
        "investment_assumed",
        "npv",
        "saving_kwh_year",
    )
    return page.chart(cost_chart(fleet))


def cost_chart(fleet: Fleet) -> Chart | None:
    curve = fleet.cost_curve()
    if len(curve) < 2:
        return None
    series = [Series("step", np.r_[0, curve["mwh"]], np.r_[curve["per_mwh"], curve["per_mwh"].iloc[-1]])]
    heading = _(
        "The first MWh a year costs {low} to save, and the last {high}",
        low=money(curve["per_mwh"].iloc[0], fleet.currency),
        high=money(curve["per_mwh"].iloc[-1], fleet.currency),
    )
    ylabel = _("Investment ({money} per MWh/year)", money=fleet.currency)
    return Chart(heading, _("Energy saved (MWh/year)"), ylabel, series, xlim=(0, None), ylim=(0, None))


def budget_panel(fleet: Fleet, amount: float | None = None) -> Panel | Page:
    if not fleet.full_budget:
        return Page()
    best = fleet.options.sort_values("npv").groupby("number").last().nlargest(_MOST_BARS, "npv")

    def compute(thousands: float) -> tuple[Chart, str]:
        chosen = fleet.within(1000 * thousands)
        taken = chosen.set_index("number")["npv"].reindex(best.index).fillna(0)
        places = range(len(best))
        series = [
            Series("rows", best["npv"] / 1000, places, _("With any budget"), GREY),
            Series("rows", taken / 1000, places, _("With this one"), BLUE),
            Series("rows", [thousands - chosen["investment"].sum() / 1000], [len(best)], _("Budget not spent"), ORANGE),
        ]
        chart = Chart(
            _("The NPV that the budget captures at each station"),
            _("Thousands of {money}", money=fleet.currency),
            "",
            series,
            ynames=[*best["station"], _("Left over")],
        )
        return chart, _bought(fleet, chosen, 1000 * thousands)

    top = np.ceil(fleet.full_budget / 1000)
    return Panel(
        compute,
        thousands=slider(
            _("Budget (thousands of {money})", money=fleet.currency),
            round(fleet.budget_or_half(amount) / 1000),
            0,
            top,
            max(top // 40, 1),
        ),
    )


def assumptions(fleet: Fleet) -> Page:
    return Page().items(fleet.assumptions)
