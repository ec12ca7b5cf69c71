"""The tests of single pumps, held against the other records. One mistyped figure would blame the wrong pump."""

import numpy as np

from pumpdiag.equations.water import hydraulic_kw
from pumpdiag.inputs.schema import Spec
from pumpdiag.inputs.schema.field_tests import PumpTest
from pumpdiag.language import _
from pumpdiag.model.pipework import static_head
from pumpdiag.model.plausibility import is_below_lift
from pumpdiag.model.pump_sets import Sets, is_unattainable
from pumpdiag.model.records.record import PumpingRecord
from pumpdiag.notices import Noted, warned
from pumpdiag.plain import first_positive, nan

_MOST_APART = 1.7  # between one pump and the station's mean, in any figure: this project's judgement


def _is_far(tested: float, usual: float) -> bool:
    """False where either is not known."""
    return bool(np.abs(np.log(tested / usual)) > np.log(_MOST_APART)) if usual > 0 else False


def _why_in_doubt(test: PumpTest, spec: Spec, record: PumpingRecord) -> str:
    """Empty for a test that may be true."""
    head_m, count = first_positive(nan(test.head_m), record.head_m), record.sets_running or Sets.of(spec).count
    efficiency_pct = 100 * hydraulic_kw(test.flow_m3_s, head_m, spec.specific_weight_n_m3) / test.power_kw
    if is_below_lift(nan(test.head_m), nan(static_head(spec))) or _is_far(nan(test.head_m), record.head_m):
        return _("its head is far from the station's")
    if head_m > 0 and is_unattainable(efficiency_pct, test.flow_m3_s, head_m, spec):
        return _("its efficiency would be {share:,.0f} %", share=efficiency_pct)
    if _is_far(test.flow_m3_s, record.flow_m3_s / count):
        return _("its flow is far from that of one pump in the other records")
    if _is_far(test.power_kw / test.flow_m3_s / 3600, record.specific_energy):
        return _("its energy for each m³ is far from that of the other records")
    return ""


def are_tests_credible(spec: Spec, record: PumpingRecord | None) -> Noted[bool]:
    """The pumps are compared with each other, so one test in doubt leaves them all out."""
    if not spec.pump_tests:
        return Noted(True)
    if record is None or record.is_flow_from_the_curve or not record.specific_energy > 0:
        message = _("The pump tests are left out. They need another record of flow and energy, such as [duty].")
        return warned(False, "pump_tests_left_out", message)
    for number, test in enumerate(spec.pump_tests, start=1):
        if reason := _why_in_doubt(test, spec, record):
            message = _(
                "pump_tests[{number}]: {reason}, so the tests are left out. Check the units, and how many pumps are "
                "on duty.",
                number=number,
                reason=reason,
            )
            return warned(False, "pump_tests_left_out", message)
    return Noted(True)
