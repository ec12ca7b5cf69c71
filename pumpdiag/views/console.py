"""Results, and the account of how files were read, as plain text for a terminal."""

import re
from collections.abc import Iterable, Iterator
from typing import Any

from pumpdiag.inputs.tables.account import Account
from pumpdiag.language import UNKNOWN, _
from pumpdiag.views.labels import shown, title, what_it_needs
from pumpdiag.views.orders import settings_text

_ASSESSMENT = (
    "period_days", "volume_m3", "energy_kwh", "head_m", "efficiency_pct", "efficiency_uncertainty_pct",
    "specific_energy_kwh_m3", "cen", "cen_class", "unit_head_loss_m_km", "velocity_m_s",
)  # fmt: skip
_MEASURE = (
    "advice", "saving_pct", "saving_kwh_year", "saving_money_year", "investment", "npv", "payback_months",
    "chance_pays_pct",
)  # fmt: skip
_BLOCKS = (
    (("duty_point",), "duty_point", ("flow_l_s", "head_m")),
    (("billing",), "billing", ("modality", "total")),
    (("baseline", "best"), "baseline", ("alpha", "pumps", "volume_fraction", "global_cost")),
    (("network",), "network", ("energy_kwh_day",)),
    (("drive", "optimal"), "drive", ("energy_kwh_day", "min_pressure_m")),
    (("renewal",), "renewal", ("best_diameter_mm", "bresse_mm", "prevedello_mm")),
    (("well",), "well", ("drawdown_m", "potential_net_kwh")),
)
# C0 and C1 controls, the marks that turn text round, line separators, and the bytes of a name that is not Unicode.
_CONTROLS = re.compile(r"[\x00-\x1f\x7f-\x9f\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")
_BREAKS = re.compile(r"\r?\n|\t")


def printable(line: str) -> str:
    r"""One line that a terminal shows and does not obey. A break becomes a space, and other controls their codes.

    >>> print(printable("Poço\n3\x1b[2J"))
    Poço 3\x1b[2J
    """
    return _CONTROLS.sub(lambda found: found[0].encode("unicode_escape").decode(), _BREAKS.sub(" ", line))


def _block(heading: str, item: dict[str, Any], keys: Iterable[str], currency: str) -> Iterator[str]:
    yield f"  {heading}"
    for key in keys:
        if (value := shown(key, item.get(key))) != UNKNOWN:
            assumed = _(" (assumed)") if key == "investment" and item.get("investment_assumed") else ""
            yield f"    {title(key, currency):<46}{value!s:>16}{assumed}"


def _advice(results: dict[str, Any], currency: str) -> Iterator[str]:
    for cause in results.get("causes", ()):
        heading = f"{shown('code', cause['code'])} {cause['pump'] or ''}".strip()
        yield from _block(heading, cause, ("confidence", "loss_kwh_year", "loss_money_year"), currency)
        yield f"    {cause['evidence']}"
    for measure in results["measures"]:
        yield from _block(shown("id", measure["id"]), measure, _MEASURE, currency)
        if measure["advice"] == "adopt" and measure.get("settings"):
            yield f"    {settings_text(measure['settings'])} {measure.get('note', '')}".rstrip()
    if test := results.get("plan", {}).get("field_test"):
        yield "  " + _("First, a field test: {check}", check=test["check"])


def _studies(results: dict[str, Any], currency: str) -> Iterator[str]:
    for log in results.get("logs", ()):
        heading = f"{log['file']} {log['pump'] or ''}"
        yield from _block(heading, log, ("volume_m3", "energy_kwh", "hours", "starts"), currency)
    for path, study, keys in _BLOCKS:
        item: Any = results
        for step in path:
            item = (item or {}).get(step)
        if item:
            yield from _block(shown("study", study), item, keys, currency)


def _notices(results: dict[str, Any]) -> Iterator[str]:
    for each in results["warnings"]:
        yield "  " + _("Warning: {message}", message=each["message"])
    for each in results["assumptions"]:
        yield "  " + _("Assumed: {message} [{code}]", message=each["message"], code=each["code"])
    for each in results["skipped"]:
        if each["study"] in ("assessment", "efficiency", "yearly_savings", "billing"):
            yield "  " + what_it_needs(each["study"], each["needs"])


def results_text(results: dict[str, Any]) -> Iterator[str]:
    currency = results["currency"]
    yield results["station"]
    if "assessment" in results:
        yield from _block(_("Assessment"), results["assessment"], _ASSESSMENT, currency)
    yield from _advice(results, currency)
    yield from _studies(results, currency)
    yield from _notices(results)


def account_text(account: Account) -> Iterator[str]:
    yield "  " + _("{file} ({form}), rows read: {n:,}", file=account.file, form=account.form, n=account.rows)
    for header, meaning, unit in account.columns:
        yield f'    "{header}" -> {meaning}' + (f" [{unit}]" if unit else "")
    if account.unused:
        yield "    " + _("Not used: {names}", names=", ".join(f'"{name}"' for name in account.unused))
    yield from (f"    {note}" for note in dict.fromkeys(account.notes))
    yield from ("    " + _("Warning: {message}", message=message) for _code, message in account.warnings)
