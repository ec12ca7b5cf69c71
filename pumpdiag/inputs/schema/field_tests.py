"""Sections that hold the results of the field tests which a plan asks for."""

from collections.abc import Iterator
from typing import Annotated

from pydantic import Field

from pumpdiag.inputs.schema.fields import Percent, Positive, Section
from pumpdiag.language import _

_MOST_FACTOR = 2  # between two measurements of one flow: past it, a wrong unit is likelier than a wrong meter


class MeterCheck(Section):
    metered_flow_m3_s: Positive
    """What the station's meter read."""
    true_flow_m3_s: Positive
    """The same flow, measured a second way."""
    error_pct: Percent | None = None
    """The error of that second measurement. It takes the place of `accuracy.flow_pct`. Default: 5."""

    @property
    def correction(self) -> float:
        """What turns a metered flow into a true one."""
        return self.true_flow_m3_s / self.metered_flow_m3_s

    def conflicts(self) -> Iterator[str]:
        if not 1 / _MOST_FACTOR <= self.correction <= _MOST_FACTOR:
            yield _("one flow is more than twice the other. Check their units.")


class PumpTest(Section):
    pump: Annotated[str, Field(min_length=1)]
    """The name of the pump that ran."""
    flow_m3_s: Annotated[Positive, Field(le=1e6)]
    """Its flow."""
    head_m: Annotated[Positive, Field(le=1e6)] | None = None
    """Its total head. Default: from the system curve."""
    power_kw: Positive
    """The electric power that it drew."""
