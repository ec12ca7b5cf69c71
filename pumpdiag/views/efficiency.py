"""Efficiency, the energy balance, and the pipes and pumps."""

from typing import Any

import numpy as np

from pumpdiag.diagnosis.results import Diagnosis
from pumpdiag.language import _, date, month
from pumpdiag.model.pump_sets import given_target_pct
from pumpdiag.studies.assessment import Assessment
from pumpdiag.views.causes import argument_chart
from pumpdiag.views.chart import BLACK, BLUE, ORANGE, RED, Chart, Series
from pumpdiag.views.labels import shown, title, word
from pumpdiag.views.page import Page

_SCALES = {"ferreira": "Ferreira (2021)", "ecam": "ECAM", "proeesa": "ProEESA"}
_PERFECT_T = 1e4  # past it, the line passes through every point and t says nothing
_FACTS = (
    "period_days", "volume_m3", "energy_kwh", "pump_share_pct", "hours", "flow_l_s", "head_m", "power_kw",
    "efficiency_pct", "efficiency_uncertainty_pct", "cen_class", "target_efficiency_pct", "attainable_efficiency_pct",
    "specific_energy_kwh_m3", "cen", "head_variation_pct", "ph4_pct", "rc_pct",
)  # fmt: skip


def period_names(index: Any) -> list[str]:
    return [
        month(each.to_timestamp()) if index.freqstr.startswith("M") else date(each.to_timestamp()) for each in index
    ]


def months_chart(result: Diagnosis) -> Chart | None:
    a = result.assessment
    if a is None or a.source != "monthly" or len(a.periods) < 3 or a.periods["efficiency_pct"].isna().all():
        return None
    rows = a.periods
    places, values = np.arange(len(rows)), rows["efficiency_pct"]
    good = a.band_edge_pct("good")
    series = [
        Series("bars", places, values, _("Efficiency")),
        Series("dashed", [-0.5, len(rows) - 0.5], [good] * 2, _("Good from {value:.0f} %", value=good), BLACK),
    ]
    heading = _("Month by month, efficiency runs from {low:,.0f} to {high:,.0f} %", low=values.min(), high=values.max())
    return Chart(heading, "", title("efficiency_pct"), series, period_names(rows.index))


def regression_chart(result: Diagnosis) -> Chart | None:
    a = result.assessment
    if a is None or a.regression is None or a.regression.r2 is None:
        return None
    fit, rows = a.regression, a.periods
    ends = np.array([rows["volume_m3"].min(), rows["volume_m3"].max()])
    series = [
        Series("points", rows["volume_m3"], rows["energy_kwh"], _("Months") if a.source == "monthly" else _("Days")),
        Series("line", ends, fit.slope_kwh_m3 * ends + fit.intercept_kwh, _("Fitted line"), ORANGE),
    ]
    heading = _("Volume explains {share:.0%} of the changes in energy", share=fit.r2)
    return Chart(heading, title("volume_m3"), title("energy_kwh"), series)


def _regression_tests(a: Assessment, page: Page) -> None:
    fit = a.regression
    if fit is None or fit.r2 is None:
        return

    def test(ok: bool) -> str:
        return _("passes") if ok else _("fails")

    of_t = _(
        "The slope's t is {slope:.2f} and {first}; the intercept's is {intercept:.2f} and {second}.",
        slope=fit.t_slope,
        first=test(fit.t_slope_ok),
        intercept=fit.t_intercept,
        second=test(fit.t_intercept_ok),
    )
    page.text(
        _(
            "Each m³ adds {slope:.4f} kWh to a fixed {intercept:,.0f} kWh.",
            slope=fit.slope_kwh_m3,
            intercept=fit.intercept_kwh,
        ),
        _("R² is {r2:.3f} and {test}.", r2=fit.r2, test=test(fit.r2_ok)),
        _("CV is {cv:.1f} % and {test}.", cv=fit.cv_pct, test=test(fit.cv_ok)),
        of_t if fit.t_slope and fit.t_slope < _PERFECT_T else None,
    )


def _remarks(a: Assessment, result: Diagnosis) -> dict[str, str]:
    """Beside the facts, by key."""
    affects = {"flow": ("volume_m3", "flow_l_s"), "head": ("head_m",), "energy": ("energy_kwh", "power_kw")}
    remarks = {key: _("estimated") for name in a.estimated for key in (*affects[name], "efficiency_pct")}
    remarks["cen_class"] = _("scale of {name}", name=_SCALES["ferreira" if a.is_a_borehole_set else a.scale])
    remarks["attainable_efficiency_pct"] = _("estimated")
    if given_target_pct(result.survey.spec) is not None:
        remarks["target_efficiency_pct"] = _("from the station file")
    elif a.style != "sewage":
        remarks["target_efficiency_pct"] = "Lindau (2023)"
    if not a.credible:
        remarks["efficiency_pct"] = _("see the warnings")
    return remarks


def efficiency(result: Diagnosis) -> Page:
    page, a = Page(), result.assessment
    if a is None:
        return page
    keys = list(_FACTS)
    if a.efficiency_pct is not None and a.credible:  # records that cannot be true deserve no stars
        keys.append("data_stars")
    if a.idle_energy_kwh:
        keys.append("idle_energy_kwh")
    page.facts(a, *keys, remarks=_remarks(a, result))
    page.chart(months_chart(result))
    if a.regression and not a.regression.is_of_like_periods:
        _regression_tests(a, page.chart(regression_chart(result)))
    if result.methods:
        page.heading(_("Beside other methods"))
        page.table(result.methods, "method", "efficiency_pct", "cen_class", "unit_head_loss_m_km", "saving_kwh_year")
    return page.marked(result.inputs["marked"], "duty", "monthly", "logs", "yearly", "lift")


def balance_chart(result: Diagnosis) -> Chart | None:
    parts = result.balance
    if parts is None:
        return None
    places, shares = np.arange(len(parts)), np.array([part.share_pct for part in parts])
    useful = np.array([part.part in ("lift", "water") for part in parts])
    starts = 100 - np.cumsum(shares)
    series = [
        Series("rows", shares[where], places[where], colour=colour, base=starts[where])
        for where, colour in ((~useful, RED), (useful, BLUE))
    ]
    heading = _("{share:.0f} % of the electricity ends as useful work", share=shares[useful].sum())
    names = [shown("part", part.part) for part in parts]
    return Chart(heading, _("Share of the pumps' electricity (%)"), "", series, ynames=names, xlim=(0, 100))


def balance(result: Diagnosis) -> Page:
    page, parts, motor = Page().chart(balance_chart(result)), result.balance, result.motor
    if parts is None:
        return page
    page.table(parts, "part", "share_pct", "energy_kwh_year")
    if motor:
        assumed = _(" (assumed)") if motor.efficiency_assumed else ""
        page.text(
            _(
                "The motors are {efficiency:.1f} % efficient{assumed}, allowing for age, rewinds and load.",
                efficiency=motor.efficiency_pct,
                assumed=assumed,
            ),
            _("They carry {load:.0f} % of their rating.", load=motor.load_pct) if motor.load_pct else None,
        )
    return page.marked(result.inputs["marked"], "lift", "pumps")


def hydraulics(result: Diagnosis, *, with_curves: bool = True) -> Page:
    """A report that has a section of causes shows the curves there."""
    page, a, point = Page().chart(argument_chart(result) if with_curves else None), result.assessment, result.duty_point
    if a and (point or a.modelled_head_m or a.velocity_m_s):  # the NPSH available says nothing by itself
        classes = {
            "unit_head_loss_m_km": a.unit_head_loss_class,
            "velocity_m_s": a.velocity_class,
            "suction_velocity_m_s": a.suction_velocity_class,
        }
        page.facts(
            a,
            "modelled_head_m",
            "implied_c",
            *classes,
            "npsh_available_m",
            remarks={key: word(code) for key, code in classes.items()},
        )
    if point:
        page.heading(_("Where the catalogue's curve meets the system"))
        page.table(
            point.pumps,
            "name",
            "count",
            "speed_pct",
            "flow_l_s",
            "head_m",
            "efficiency_pct",
            "power_kw",
            "npshr_m",
            "extrapolated",
        )
        page.facts(point, "head_of_catalogue_pct")
    return page.marked(result.inputs["marked"], "main", "suction", "lift", "pumps.curve") if page.blocks else page
