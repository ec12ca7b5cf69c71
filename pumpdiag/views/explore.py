"""Sliders on any keys of a station or a model."""

import threading
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from pumpdiag import language
from pumpdiag.advice.appraisal import Measure
from pumpdiag.diagnosis.glance import MONEY_SECTIONS, Diagnosed, Glance
from pumpdiag.diagnosis.results import Diagnosis
from pumpdiag.diagnosis.sweep import Subject, case_of
from pumpdiag.inputs.errors import InputError
from pumpdiag.inputs.station import Station
from pumpdiag.language import _, money
from pumpdiag.model.plausibility import IMPOSSIBLE
from pumpdiag.model.station_model import ASSUMED, StationModel
from pumpdiag.model.year import Year, mean_duty
from pumpdiag.views.canvas import picture_of
from pumpdiag.views.causes import MODEL_PARTS, cause_name
from pumpdiag.views.chart import Chart, Series
from pumpdiag.views.controls import control_for, value_now, value_of_control
from pumpdiag.views.labels import measure_name, rounded, title, word
from pumpdiag.views.model import duty_chart
from pumpdiag.views.panel import PanelFrame

_MOST_MEASURES = 4
_REST_S = 0.4  # for which the sliders must be still, before the whole diagnosis is run
_ONE_AT_A_TIME = threading.Lock()  # of those diagnoses


def _duty_in_words(year: Year | None) -> str:
    if year is None:
        return _("These records give no model of the station.")
    flow, head = mean_duty(year)
    if not flow > 0:
        return _("The pumps cannot lift the water") + "."
    return _("Duty point: {flow:,.1f} L/s at {head:,.1f} m.", flow=1000 * flow, head=head)


def _year_in_words(glance: Glance, currency: str) -> str:
    """A station's year is the recorded one, on which its savings are worked out. A model's is simulated."""
    year, today = glance.year, glance.today
    kwh, cost = (year.energy_kwh, year.cost) if year else (None, None)
    if year and today and today.kwh_year:
        kwh, cost = today.kwh_year, today.account.yearly_cost() if today.account else None
    sentences = [_duty_in_words(year)]
    if kwh:
        sentences.append(_("The pumps take {kwh:,.0f} kWh a year.", kwh=rounded(kwh)))
    if cost:
        sentences.append(_("The bills come to {total} a year.", total=money(rounded(cost), currency)))
    if today and today.is_assumed:
        sentences.append(_("The power is assumed."))
    if year and year.unserved_m3 >= 1:
        sentences.append(_("Not served: {volume:,.0f} m³ a year.", volume=rounded(year.unserved_m3)))
    return " ".join(sentences)


def _measure_in_words(measure: Measure, currency: str) -> str:
    parts = [_("{share:.1f} % of the energy", share=measure.saving_pct)] if measure.kind == "energy" else []
    if measure.saving_money_year is not None:
        parts.append(_("{amount} a year", amount=money(rounded(measure.saving_money_year), currency)))
    if measure.npv is not None:
        npv = _("NPV {amount}", amount=money(rounded(measure.npv), currency))
        parts.append(npv + (_(" (assumed price)") if measure.investment_assumed else ""))
    return f"{measure_name(measure.id)}: " + "; ".join(filter(None, [*parts, word(measure.advice)])) + "."


def _findings_in_words(result: Diagnosis) -> list[str]:
    if result.assessment and not result.assessment.credible:
        return [each.message for each in result.warnings if each.code in IMPOSSIBLE][:1]
    causes = "; ".join(f"{cause_name(each)} ({word(each.confidence)})" for each in result.causes)
    return [_("Causes: {causes}.", causes=causes) if causes else _("These records show no cause of waste.")]


def _assumed_in_words(station: Station | None, model: StationModel | None) -> list[str]:
    parts = [_(MODEL_PARTS[part]) for part, source in model.sources.items() if source == ASSUMED] if model else []
    marks = set(station.marked.values()) if station else set()
    sentences = [_("Assumed: {parts}.", parts=", ".join(parts))] if parts else []
    sentences += [_("Some inputs are synthetic.")] if "synthetic" in marks else []
    sentences += [_("Some inputs are assumed.")] if "assumed" in marks else []
    return [" ".join(sentences)] if sentences else []


def _leading(result: Diagnosis, keys: Sequence[str]) -> list[str]:
    """Those whose price has a slider, then the plan's, then the largest savings. In the results' own order."""

    def weight(measure: Measure) -> tuple[bool, bool, float]:
        is_named = any(key.endswith(f".{measure.id}") for key in keys)
        return is_named, measure.advice == "adopt", measure.saving_money_year or measure.saving_pct

    chosen = sorted(result.measures, key=weight, reverse=True)[:_MOST_MEASURES]
    return [each.id for each in result.measures if each in chosen]


def _worth_chart(measures: Sequence[Measure], currency: str) -> Chart:
    names, places = [measure_name(each.id) for each in measures], range(len(measures))
    if any(each.npv is None for each in measures):
        series = [Series("rows", [each.saving_pct for each in measures], places)]
        return Chart(_("What each measure saves"), title("saving_pct"), "", series, ynames=names)
    npv, low, high = np.array([(each.npv, each.npv_low, each.npv_high) for each in measures]).T / 1000
    series = [Series("rows", npv, places, error=np.abs([npv - low, high - npv]))]
    return Chart(
        _("The NPV of each measure, with its interval"),
        _("Thousands of {money}", money=currency),
        "",
        series,
        ynames=names,
    )


class Explorer(PanelFrame):
    """A move is answered at once by a `Glance`. The whole diagnosis follows when the sliders rest."""

    def __init__(
        self, subject: Subject, ranges: Mapping[str, Sequence[Any]], figure: Callable[..., Any] | None
    ) -> None:
        self.subject, self.figure = subject, figure
        self._shows_worth = all(key.startswith(MONEY_SECTIONS) for key in ranges)
        self._diagnosed: Diagnosed | None = None
        self._frame: Chart | None = None
        self._waiting: threading.Timer | None = None
        self._showing = threading.RLock()
        self._shown: dict[str, Any] | None = None  # the results of the last whole diagnosis
        self._shown_for: dict[str, Any] = {}
        controls = {key: control_for(subject, key, given) for key, given in ranges.items()}
        case_of(subject, {key: value_of_control(each) for key, each in controls.items()})  # a wrong key is an error
        self._untouched = {} if callable(subject) else {key: each.value for key, each in controls.items()}
        super().__init__(controls)
        self.children = (*controls.values(), self.picture, self.line)  # the lines vary in number, so they come last
        if figure:
            self.add_class("pumpdiag-own-figure")

    def _values(self) -> dict[str, Any]:
        """A key keeps its own value, or its default, until its control is first moved."""
        self._untouched = {key: value for key, value in self._untouched.items() if self.controls[key].value == value}
        return {key: value_of_control(each) for key, each in self.controls.items() if key not in self._untouched}

    def update(self) -> None:
        if self._waiting:
            self._waiting.cancel()
        with self._showing:
            values = self._values()
            try:
                case = case_of(self.subject, values)
            except InputError as error:
                self._show(None, _("No solution here: {error}", error=str(error)))
                return
            if isinstance(case, StationModel):
                self._show_model(case)
            elif self._diagnosed is None:
                self._show_whole(Diagnosed(case))
            else:
                self._show_glance(self._diagnosed, case)
                self._waiting = threading.Timer(_REST_S, self._finish, (case, values))
                self._waiting.daemon = True
                self._waiting.start()

    def _finish(self, station: Station, values: dict[str, Any]) -> None:
        with _ONE_AT_A_TIME, language.speaking(self.lang), self._failure_shown():
            diagnosed = Diagnosed(station) if values == self._values() else None
            with self._showing:
                if diagnosed and values == self._values():
                    self._show_whole(diagnosed)

    def settle(self) -> None:
        """Wait for the whole diagnosis."""
        if self._waiting:
            self._waiting.join()

    def _chart(self, glance: Glance, currency: str) -> Chart | None:
        if glance.measures and (self._shows_worth or glance.year is None):
            return _worth_chart(glance.measures, currency)
        if glance.model is None or glance.year is None:
            return None
        self._frame = duty_chart(glance.model, glance.year, self._frame)
        return replace(self._frame, title=_("Where the pumps meet the system"))

    def _show_all(
        self, glance: Glance, drawn: object, lines: list[str], currency: str, station: Station | None = None
    ) -> None:
        """`drawn` is what the user's own figure is of. With None, that figure stays as it is."""
        measures = [_measure_in_words(each, currency) for each in glance.measures or ()]
        notes = _assumed_in_words(station, glance.model)
        unset = [key for key, start in self._untouched.items() if value_now(self.subject, key) != start]
        notes += [_("Not in use until moved: {keys}.", keys=", ".join(unset))] if unset else []
        text = "\n".join([_year_in_words(glance, currency), *lines, *measures, *notes])
        if self.figure is None:
            self._show(self._chart(glance, currency), text)
            return
        if drawn is not None:
            self.picture.value = picture_of(partial(self.figure, drawn))
        self.picture.layout.visibility = "visible"
        self._say(text)

    def _show_model(self, model: StationModel) -> None:
        self._show_all(Glance(model, model.simulate()), model, [], model.supply.currency)

    def _show_glance(self, diagnosed: Diagnosed, station: Station) -> None:
        glance = diagnosed.glance_at(station, _leading(diagnosed.result, list(self.controls)))
        lines = [_("These are first figures. The whole diagnosis follows…")]
        self._show_all(glance, None, lines, station.spec.tariff.currency, station)

    def _show_whole(self, diagnosed: Diagnosed) -> None:
        self._diagnosed, result, glance = diagnosed, diagnosed.result, diagnosed.glance()
        glance = replace(glance, measures=tuple(map(result.measure, _leading(result, list(self.controls)))))
        before, self._shown = self._shown, result.to_dict() | {"inputs": None}
        is_idle = before == self._shown and self._shown_for != self._values()
        self._shown_for = self._values()
        lines = [_("That move changed no result. This station may not use the key.")] * is_idle + _findings_in_words(
            result
        )
        self._show_all(glance, result, lines, result.currency, diagnosed.station)


def explore(
    station: Subject, ranges: Mapping[str, Sequence[Any]], *, figure: Callable[..., Any] | None = None
) -> PanelFrame:
    """Put a slider on any keys, and show the duty point, the yearly cost and the leading measures.

    A move is answered at once, with first figures. When the sliders rest, the whole diagnosis replaces them, with the
    causes and the advice.

    Parameters
    ----------
    station : Station, StationModel or function
        With a station, a slider changes what is known of it, and the model is fitted again. With a model, it changes
        the station itself, such as its speed, and the year is simulated. A function is called with the values as
        keywords, and returns either.
    ranges : dict
        For each key, `(low, high)` or `(low, high, step)` in the key's unit, or a list of choices. Keys are those that
        the station's or the model's `replace` takes. The panel opens on the station as it is. The slider of a
        key that has no value starts in the middle, and counts once it is moved.
    figure : function, optional
        One of `pumpdiag.plot`, or your own `figure(result, ax)`, to show in place of the usual figure. It is drawn when
        the sliders rest. For a model it is given the model.

    Returns
    -------
    ipywidgets.VBox
        It shows itself at the end of a notebook's cell. Outside JupyterLab it shows its first figure and text.

    Examples
    --------
    >>> import pumpdiag
    >>> station = pumpdiag.load("example:ea-02")
    >>> panel = pumpdiag.explore(station, {"targets.main_diameter_mm": (300, 600)})
    >>> panel = pumpdiag.explore(pumpdiag.fit(station), {"speed_pct": (70, 100)}, figure=pumpdiag.plot.tank)
    """
    return Explorer(station, ranges, figure)
