"""A fleet table screened all at once, with the formulas that a single station's diagnosis uses."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import fields
from typing import Any

import numpy as np
import pandas as pd

from pumpdiag.advice.appraisal import Package
from pumpdiag.diagnosis.results import RESULTS_FORMAT
from pumpdiag.diagnosis.screened_sets import INSTALLED, new_sets_for
from pumpdiag.equations import indicators
from pumpdiag.equations.water import HOURS_A_YEAR, hydraulic_kwh, ratio
from pumpdiag.inputs.fleet import FleetTable
from pumpdiag.inputs.slips import doubtful_price, wrong_price
from pumpdiag.language import _, month
from pumpdiag.model.cross_checks import is_overloaded, power_against_rating, unattainable
from pumpdiag.model.instruments import ReadingErrors, reading_errors
from pumpdiag.model.investments import index_for
from pumpdiag.model.plausibility import (
    IMPOSSIBLE,
    head_below_lift,
    incredible_efficiency,
    incredible_month,
    incredible_months,
    is_below_lift,
    is_incredible,
    is_over_rating,
    is_overtime,
    over_rating,
    too_many_hours,
)
from pumpdiag.model.pump_sets import is_unattainable
from pumpdiag.model.records.record import whole_periods_to_a_year
from pumpdiag.notices import Notice, Notices
from pumpdiag.plain import plain_data

_ASSESSMENT = (
    "period_days", "volume_m3", "energy_kwh", "head_m", "efficiency_pct", "efficiency_uncertainty_pct",
    "specific_energy_kwh_m3", "cen", "cen_class", "unit_head_loss_m_km", "velocity_m_s", "credible", "size_kw",
    "submersible", "energy_kwh_year",
)  # fmt: skip
_MEASURE = (
    "id", "saving_kwh_year", "saving_money_year", "investment", "npv", "payback_months", "advice", "significant",
    "saving_kwh_year_low", "saving_kwh_year_high", "saving_money_year_low", "saving_money_year_high", "co2_t_year",
    "investment_assumed", "max_investment", "new_motor_cv", "chance_pays_pct", "investment_low", "investment_high",
    "npv_low", "npv_high",
)  # fmt: skip
_FIXED = ["motor", "rated_power_kw", "static_head_m", "price_per_kwh", "investment_money"]
_PACKAGE = tuple(each.name for each in fields(Package) if each.name != "measures")
_SETTINGS = ("flow_l_s", "head_m", "efficiency_pct")


def _whole_rows(table: FleetTable) -> pd.DataFrame:
    """As for any station, a month counts only where its volume and energy are both known."""
    return table.rows.dropna(subset=["volume_m3", "energy_kwh"])


def _sums(table: FleetTable) -> pd.DataFrame:
    whole = _whole_rows(table)
    rated = whole["head_m"].notna() & (whole["volume_m3"] > 0)
    parts = whole[["station", "days", "volume_m3", "energy_kwh"]].assign(
        lifted=hydraulic_kwh(whole["volume_m3"], whole["head_m"], table.common.spec.specific_weight_n_m3),
        matched_kwh=whole["energy_kwh"] * rated,
        matched_m3=whole["volume_m3"] * rated,
        working_kwh=whole["energy_kwh"] * (whole["volume_m3"] > 0),
        timed_m3=whole["volume_m3"] * (whole["hours"] > 0),
        hours=whole["hours"],
    )
    return parts.groupby("station").sum()


def _totals(table: FleetTable) -> pd.DataFrame:
    """One row a station."""
    whole, billed = _whole_rows(table), table.rows.dropna(subset="energy_kwh")
    pumping = whole.assign(kw=ratio(whole["energy_kwh"], whole["hours"]))[whole["volume_m3"] > 0]
    parts = [
        _sums(table),
        pumping.groupby("station").agg(kw=("kw", "mean"), least_head=("head_m", "min")),
        billed.groupby("station").agg(
            bills=("days", "size"), billed_days=("days", "sum"), billed_kwh=("energy_kwh", "sum")
        ),
        table.rows.groupby("station")[_FIXED].first(),
    ]
    return pd.concat(parts, axis=1).reindex(range(len(table.names)))


def _assess(table: FleetTable, errors: ReadingErrors) -> pd.DataFrame:
    spec, each = table.common.spec, _totals(table)
    weight = spec.specific_weight_n_m3
    per_year = whole_periods_to_a_year(each["bills"], each["billed_days"], each["billed_kwh"], each["energy_kwh"])
    efficiency = (100 * each["lifted"] / each["matched_kwh"].clip(lower=1e-9)).where(each["matched_m3"] > 0)
    rated_kw = each["rated_power_kw"].where(each["rated_power_kw"] > 0)
    working_kwh = per_year * each["working_kwh"]
    size_kw = rated_kw.fillna(each["kw"]).fillna(working_kwh / HOURS_A_YEAR)
    submersible = each["motor"] == "submersible"
    classes = indicators.efficiency_class(efficiency, size_kw.fillna(0), submersible, spec.targets.scale)
    return each.assign(
        period_days=each["days"],
        energy_kwh_year=per_year * each["energy_kwh"],
        working_kwh=working_kwh,
        flow_m3_s=each["timed_m3"].where(each["timed_m3"] > 0) / (3600 * each["hours"]),
        head_m=ratio(each["lifted"], hydraulic_kwh(each["matched_m3"], 1, weight)),
        efficiency_pct=efficiency,
        efficiency_uncertainty_pct=efficiency * errors.of_efficiency,
        specific_energy_kwh_m3=ratio(each["energy_kwh"], each["volume_m3"]),
        cen=indicators.cen_to_efficiency(efficiency / 100, weight),
        cen_class=pd.Series(classes, each.index).where(efficiency.notna()),
        rated_power_kw=rated_kw,
        size_kw=size_kw,
        submersible=submersible,
        most_pct=indicators.most_credible_pct(size_kw.fillna(0), submersible),
        unit_head_loss_m_km=np.nan,
        velocity_m_s=np.nan,
    )


def _impossibilities(table: FleetTable, each: pd.DataFrame) -> Iterator[tuple[int, str, str]]:
    """The station's number, the warning's code and its message, by the rules for a station's folder."""
    whole, is_wrong = _whole_rows(table), is_incredible(each["efficiency_pct"], each["most_pct"])
    for number, efficiency in each.loc[is_wrong, "efficiency_pct"].items():
        yield number, "not_credible", incredible_efficiency(efficiency)
    if "month" in whole:
        months = whole[~whole["station"].map(is_wrong).astype(bool)]
        medians = months.groupby("station")[["volume_m3", "energy_kwh"]].transform("median")
        most_pct, weight = months["station"].map(each["most_pct"]), table.common.spec.specific_weight_n_m3
        for row, efficiency in incredible_months(months, medians, most_pct, weight).items():
            yield months.at[row, "station"], "not_credible", incredible_month(months.at[row, "month"], efficiency)
    for row in each[is_below_lift(each["least_head"], each["static_head_m"])].itertuples():
        yield row.Index, "head_below_static", head_below_lift(row.least_head, row.static_head_m)
    for row in each[is_over_rating(each["energy_kwh"], each["days"], INSTALLED * each["rated_power_kw"])].itertuples():
        yield row.Index, "energy_over_rating", over_rating(row.energy_kwh, row.days, INSTALLED * row.rated_power_kw)
    for row in whole[is_overtime(whole["hours"], whole["days"])].itertuples():
        when = month(row.month.to_timestamp()) if "month" in whole else _("A year")
        yield row.station, "too_many_hours", too_many_hours(when, row.hours, 24 * row.days)


def _doubts(table: FleetTable, each: pd.DataFrame) -> Iterator[tuple[int, str, str]]:
    """Likewise, for values that are possible, but on which no money should be spent."""
    spec, credible = table.common.spec, each[each["credible"]]
    for number, price in each["price_per_kwh"][doubtful_price(each["price_per_kwh"], spec.tariff.currency)].items():
        yield number, "value_in_doubt", wrong_price(price)
    rated_kw = INSTALLED * credible["rated_power_kw"]
    for row in credible[is_overloaded(credible["kw"], rated_kw)].itertuples():
        yield row.Index, "power_against_rating", power_against_rating(row.kw, INSTALLED * row.rated_power_kw)
    timed = credible[(credible["flow_m3_s"] > 0) & (credible["head_m"] > 0)]
    efficiencies, flows, heads = (timed[key].to_numpy() for key in ("efficiency_pct", "flow_m3_s", "head_m"))
    for number, efficiency in timed["efficiency_pct"][is_unattainable(efficiencies, flows, heads, spec)].items():
        yield number, "above_attainable", unattainable(efficiency)


def _records(frame: pd.DataFrame, keys: tuple[str, ...]) -> list[dict[str, Any]]:
    part = frame[list(keys)].astype(object)
    return [dict(zip(keys, row, strict=True)) for row in part.where(part.notna(), None).to_numpy().tolist()]


def _warnings(table: FleetTable, each: pd.DataFrame) -> dict[int, list[Notice]]:
    found = defaultdict(list)
    for number, code, message in _impossibilities(table, each):
        found[number].append(Notice(code, message))
    for number in each.index[each["efficiency_pct"].isna()]:
        found[number].append(Notice("incomplete", _("Its volume, energy or head is missing or zero.")))
    return found


def _own_assumptions(each: pd.DataFrame) -> list[list[dict[str, str]]]:
    unsized = Notice("pumps.rated_power_kw", _("With no rated power, a set's size is taken from its consumption."))
    external = Notice("pumps.motor", _("The motors are external, not submersible."))
    for_size, for_motor = plain_data([unsized, external])
    lacks = zip(each["rated_power_kw"].isna(), each["motor"].isna(), strict=True)
    return [[for_size] * no_size + [for_motor] * no_motor for no_size, no_motor in lacks]


def _advice(measure: dict[str, Any], settings: dict[str, Any]) -> dict[str, Any]:
    """The keys of a station's results that follow from its one measure."""
    if measure["saving_kwh_year"] is None:
        return {"measures": [], "skipped": []}
    measure["settings"] = {name: value for name, value in settings.items() if value is not None}
    found: dict[str, Any] = {"measures": [measure], "skipped": []}
    if measure["saving_money_year"] is None:
        found["skipped"].append({"study": "billing", "needs": _("a tariff, or tariff.mean_price_per_kwh")})
    if measure["advice"] == "adopt":
        package = {"measures": [measure["id"]]} | {key: measure[key] for key in _PACKAGE}
        found["plan"] = package | {"options": [package]}
    return found


def screen(table: FleetTable) -> list[dict[str, Any]]:
    """Each station's results, with the keys that its row allows; or its `station` and `error`."""
    notices, common = Notices(), table.common
    errors = notices.take(reading_errors(common.spec, frozenset()))
    latest = table.rows["month"].max().start_time if "month" in table.rows and len(table.rows) else None
    spec = common.varied(economics={"price_index": notices.take(index_for(common.spec, latest))}).spec
    each = _assess(table, errors)
    warnings = _warnings(table, each)
    each["credible"] = ~each.index.isin([at for at, own in warnings.items() if own[0].code in IMPOSSIBLE])
    each["is_in_doubt"] = bool(common.doubts or table.account.doubts)
    for number, code, message in _doubts(table, each):
        warnings[number].append(Notice(code, message))
        each.at[number, "is_in_doubt"] = True
    sets = notices.take(new_sets_for(spec, each, errors))
    read_with = [{"code": code, "message": message} for code, message in table.account.warnings]
    read_with += [{"code": doubt.code, "message": doubt.message} for doubt in common.doubts]
    assumed, results = plain_data(notices.assumptions), []
    rows = (_records(each, _ASSESSMENT), _records(sets, _MEASURE), _records(sets, _SETTINGS), _own_assumptions(each))
    for at, (name, assessed, measure, settings, own) in enumerate(zip(table.names, *rows, strict=True)):
        result: dict[str, Any] = {"format": RESULTS_FORMAT, "station": name}
        if at in table.errors:
            results.append(result | {"error": table.errors[at]})
            continue
        result |= {"currency": spec.tariff.currency, "assessment": assessed} | _advice(measure, settings)
        results.append(
            result | {"warnings": read_with + plain_data(warnings.get(at, [])), "assumptions": assumed + own}
        )
    return results
