"""ECAM's and ProEESA's assessments, beside Lindau's (2023)."""

from dataclasses import dataclass

from pumpdiag.equations import indicators
from pumpdiag.equations.pipes import line_length
from pumpdiag.equations.statistics import weighted_mean
from pumpdiag.equations.water import ratio
from pumpdiag.model.survey import Survey
from pumpdiag.notices import Noted
from pumpdiag.plain import known, nan
from pumpdiag.studies.assessment import Assessment, grade_of, stated_target


@dataclass(frozen=True)
class Method:
    """One row of Lindau's table 5.2."""

    method: str
    efficiency_pct: float | None
    cen: float | None
    cen_class: str | None
    unit_head_loss_m_km: float | None
    saving_kwh_year: float | None


def other_methods(survey: Survey, ours: Assessment) -> Noted[tuple[Method, ...]]:
    """ECAM and ProEESA take totals and a plain mean head, on their own scales. ECAM reads the loss off the head."""
    record, system, size_kw = survey.record, survey.system, ours.size_kw or 0
    assert record is not None
    target = stated_target(survey.spec, size_kw, ours.attainable_efficiency_pct)
    heads = record.points["head_m"]
    head = heads.mean() if record.source == "monthly" else weighted_mean(heads, record.points["hours"].fillna(1))
    cen = float(indicators.normalised_energy(record.specific_energy, 1, head))
    efficiency = 100 * float(indicators.cen_to_efficiency(cen, survey.spec.specific_weight_n_m3))

    def row(method: str, scale: str, percent: float, cen: float | None, loss: float | None) -> Method:
        saved = indicators.recoverable_kwh(nan(record.year_kwh), percent / 100, target.value)
        return Method(
            method=method,
            efficiency_pct=known(percent),
            cen=known(cen),
            cen_class=grade_of(survey.spec, record, percent, size_kw, scale),
            unit_head_loss_m_km=known(loss),
            saving_kwh_year=known(max(saved, 0)),
        )

    rows = (
        row("lindau", "ferreira", nan(ours.efficiency_pct), ours.cen, ours.unit_head_loss_m_km),
        row("ecam", "ecam", efficiency, cen, 1000 * ratio(head - system.static_m, line_length(system.main))),
        row("proeesa", "proeesa", efficiency, cen, None),
    )
    return Noted(rows, target.notices)
