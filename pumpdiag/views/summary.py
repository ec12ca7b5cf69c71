"""The lists that close a report."""

import platform
from importlib import metadata

from pumpdiag.diagnosis.results import Diagnosis
from pumpdiag.language import UNKNOWN, _
from pumpdiag.views.labels import measure_name, what_it_needs, word
from pumpdiag.views.measures import advised, not_advised
from pumpdiag.views.opening import verdict, warnings
from pumpdiag.views.page import Page

# Notebooks copied from release 1 take `verdict` and `warnings` from here.
__all__ = ["assumptions", "needs", "next_steps", "plan", "provenance", "verdict", "versions", "warnings"]

_PACKAGES = ("pumpdiag", "numpy", "scipy", "pandas", "matplotlib", "pydantic", "fluids", "epanet-plus", "papermill")
_NOT_KEYS = ("pumps.alike", "network.duration")  # codes of assumptions that no key of the station file replaces
_WORTH_AN_INSTRUMENT_PCT = 10  # of a saving's range
_WORTH_ASKING = ("assessment", "efficiency", "yearly_savings", "billing", "main", "logs", "duty_point", "baseline")


def plan(result: Diagnosis) -> Page:
    """Every measure in one place, for notebooks that were copied from release 1."""
    return advised(result).extend(not_advised(result))


def assumptions(result: Diagnosis) -> Page:
    rows = [(each.message, UNKNOWN if each.code in _NOT_KEYS else each.code) for each in result.assumptions]
    return Page().grid((_("Assumed"), _("Key or column that replaces it")), rows, (0, 1))


def next_steps(result: Diagnosis) -> Page:
    """Only the few measurements that would add most: `results.json` lists every skipped study."""
    needs = {each.study: each.needs for each in result.skipped}
    steps = [what_it_needs(name, needs[name]) for name in _WORTH_ASKING if name in needs]
    return Page().items([*_next_instrument(result), *steps][:4])


def _next_instrument(result: Diagnosis) -> list[str]:
    found = result.next_instrument
    if found is None:
        return []
    name = word(found.instrument)
    if found.is_lacking:
        return [_("Take a reading with a {instrument}. The efficiency cannot be known without it.", instrument=name)]
    if found.measure is None or found.narrows_pct is None:
        return [_("A good {instrument} would narrow the efficiency most.", instrument=name)]
    if found.narrows_pct < _WORTH_AN_INSTRUMENT_PCT:
        return [
            _("No better instrument would narrow the savings much. The nearest is a {instrument}.", instrument=name)
        ]
    sentence = _(
        'A good {instrument} would help most. It would narrow the saving of "{measure}" by about {share:.0f} %.',
        instrument=name,
        measure=measure_name(found.measure),
        share=found.narrows_pct,
    )
    return [sentence]


def needs(result: Diagnosis, study: str) -> Page:
    """For a notebook about one study, given a station that cannot run it."""
    missing = [each.needs for each in result.skipped if each.study == study]
    return Page().items(what_it_needs(study, each) for each in missing)


def provenance(result: Diagnosis) -> Page:
    page = Page().grid((_("File"), "SHA-256"), result.inputs["sha256"].items(), (0, 1))
    if overrides := result.inputs["overrides"]:
        page.text(
            _("Set for this run: {keys}.", keys="; ".join(f"{key} = {value}" for key, value in overrides.items())),
            kind="note",
        )
    return page.extend(versions())


def versions() -> Page:
    listed = [f"Python {platform.python_version()}", *(f"{name} {metadata.version(name)}" for name in _PACKAGES)]
    return Page().text(", ".join(listed), kind="note")
