"""What the functions of `pumpdiag.plot` share: their Axes, their notes and their docstrings."""

import inspect
from collections.abc import Callable, Collection, Mapping
from dataclasses import replace
from typing import Any, TypeVar

from matplotlib.axes import Axes

from pumpdiag.diagnosis.results import Diagnosis
from pumpdiag.inputs.errors import InputError, not_known
from pumpdiag.language import _
from pumpdiag.model.station_model import StationModel
from pumpdiag.views.chart import Chart, draw_in_the_users_style, draw_note
from pumpdiag.views.labels import what_it_needs

Drawing = TypeVar("Drawing", bound=Callable[..., Axes])
_PARAMETERS = {
    "result": "result : Diagnosis\n    What `pumpdiag.diagnose` returns.",
    "results": "results : list of Diagnosis or dict\n    As `pumpdiag.rank` takes them.",
    "model": "model : StationModel or Diagnosis\n    A model, changed or not; or a result, for today's model.",
    "ax": "ax : matplotlib.axes.Axes, optional\n    Where to draw. By default, on a new figure.",
    "of": "of : str\n    `flow_l_s`, `power_kw`, `tank_level_m` or `dynamic_depth_m`.",
    "pump": "pump : str, optional\n    The pump's name. By default, the first that has a log.",
    "submersible": "submersible : bool\n    Show the submersible sets, and not those with external motors.",
}
_DOCSTRING = """{summary}

Parameters
----------
{parameters}

Returns
-------
matplotlib.axes.Axes

Examples
--------
>>> import pumpdiag
>>> {first} = {example}
>>> ax = pumpdiag.plot.{name}({first})
"""


def documented(example: str) -> Callable[[Drawing], Drawing]:
    """Complete a figure's docstring from its parameters, and from the code that makes the first of them."""

    def complete(function: Drawing) -> Drawing:
        names = list(inspect.signature(function).parameters)
        function.__doc__ = _DOCSTRING.format(
            summary=function.__doc__,
            parameters="\n".join(_PARAMETERS[name] for name in names),
            first=names[0],
            example=example,
            name=function.__name__,
        )
        return function

    return complete


def drawn(chart: Chart | None, ax: Axes | None, why_not: str) -> Axes:
    if ax is None:
        from matplotlib import pyplot

        _figure, ax = pyplot.subplots(layout="constrained")
    if not isinstance(ax, Axes):
        raise InputError(_("ax takes one Axes. From several, pick one, as in axes[0]."))
    if chart:
        draw_in_the_users_style(ax, chart)
    else:
        draw_note(ax, why_not)
    return ax


def _require_result(given: object) -> None:
    if not isinstance(given, Diagnosis):
        message = _("This takes results, not a {kind}. Get them from pumpdiag.diagnose.", kind=type(given).__name__)
        raise InputError(message)


def of_result(
    chart_of: Callable[[Diagnosis], Chart | None], result: Diagnosis, ax: Axes | None, study: str, rests_on: str = ""
) -> Axes:
    """A figure that leaves the report must say itself if it `rests_on` sections that are marked as assumed."""
    _require_result(result)
    chart = chart_of(result)
    kinds = {kind for key, kind in result.inputs["marked"].items() if key.startswith(tuple(rests_on.split()) or "")}
    if chart and kinds:
        note = _(" (synthetic inputs)") if "synthetic" in kinds else _(" (some inputs assumed)")
        chart = replace(chart, title=chart.title.rstrip(".") + note)
    needs = [what_it_needs(study, each.needs) for each in result.skipped if each.study == study]
    return drawn(chart, ax, " ".join([_("{name} lacks the records for this figure.", name=result.station), *needs]))


def picked(charts: Mapping[Any, Chart], name: str | None, also: Collection[str] = ()) -> Chart | None:
    """The chart of this name, or the first. `also` are names that are right even where they have no chart."""
    known = list(dict.fromkeys([*filter(None, charts), *also]))
    if name is None:
        return next(iter(charts.values()), None)
    if known and name not in known:
        raise InputError(not_known(name, known))
    return charts.get(name)


def model_of(given: StationModel | Diagnosis) -> StationModel | None:
    if isinstance(given, StationModel):
        return given
    _require_result(given)
    return given.fit.fitted.model if given.fit else None
