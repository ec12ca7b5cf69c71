"""How far the readings may be from the truth."""

from collections.abc import Sequence
from dataclasses import dataclass

from pumpdiag.equations import indicators
from pumpdiag.inputs.schema import Spec
from pumpdiag.language import _
from pumpdiag.notices import Estimate, Noted, Notices

UNSTATED_ERROR_PCT = 5.0  # the coarsest instrument of Lindau's (2023) tables 4.1 to 4.3
MAKER_TOLERANCE = 0.05  # on a pump's head and on its efficiency (ISO 9906, class 2)


def deviation_of(limit: float) -> float:
    """The standard deviation of an error that is spread evenly between plus and minus this limit."""
    return limit / 3**0.5


@dataclass(frozen=True)
class ReadingErrors:
    """Relative errors."""

    flow: float
    head: float
    energy: float

    @property
    def of_work(self) -> float:
        """Of the energy given to the water."""
        return float(indicators.combined_error(self.flow, self.head))

    @property
    def of_efficiency(self) -> float:
        return float(indicators.combined_error(self.flow, self.head, self.energy))


def reading_errors(spec: Spec, estimated: frozenset[str], estimates: Sequence[Estimate] = ()) -> Noted[ReadingErrors]:
    """As stated, or else by the instrument's class. `estimated` names the readings that were not measured.

    An estimate is never surer than its method.
    """
    notices, given, errors = Notices(), spec.accuracy, {}
    for name, label, stated, by_class in (
        ("flow", _("flow"), given.flow_pct, indicators.FLOW_METERS.get(given.flow_meter or "")),
        ("head", _("head"), given.head_pct, indicators.GAUGE_CLASSES.get(given.gauge_class or "")),
        ("energy", _("energy"), given.energy_pct, indicators.ENERGY_METERS.get(given.energy_meter or "")),
    ):
        key, error = f"accuracy.{name}_pct", by_class if stated is None else stated
        if name == "flow" and spec.meter_check:  # the corrected flows are as good as the check
            key, error = "meter_check.error_pct", spec.meter_check.error_pct
        of_methods = [each.error_pct for each in estimates if each.quantity == name]
        if of_methods:
            error = max(error or 0, *of_methods)
        elif error is None:
            error = indicators.ESTIMATE_ERROR_PCT if name in estimated else UNSTATED_ERROR_PCT
            notices.assume(key, _("The error in {name} is {error:g} %.", name=label, error=error))
        errors[name] = error / 100
    return Noted(ReadingErrors(**errors), notices)
