"""The records in true flows, once the flow meter has been checked in the field."""

from dataclasses import replace
from typing import TypeVar

import pandas as pd

from pumpdiag.inputs.logs.reader import Log
from pumpdiag.inputs.schema.fields import Section
from pumpdiag.inputs.station import Station
from pumpdiag.language import _
from pumpdiag.model.estimates.in_logs import has_a_flow
from pumpdiag.model.records.best import stated_estimates
from pumpdiag.notices import Noted, assumed, warned

_BY_THE_METER = ("flow_m3_s", "volume_m3", "hydraulic_power_kw")
Record = TypeVar("Record", bound=Section)


def _of_a_section(section: Record, correction: float) -> Record:
    metered = {key: value for key, value in section if key in _BY_THE_METER and value is not None}
    return section.model_copy(update={key: correction * value for key, value in metered.items()})


def _of_a_table(table: pd.DataFrame, correction: float) -> pd.DataFrame:
    return table.assign(**{key: correction * table[key] for key in _BY_THE_METER if key in table})


def _of_a_log(log: Log, correction: float) -> Log:
    unplaced = log.unplaced | {"volume": correction * log.unplaced["volume"]}
    return replace(log, frame=_of_a_table(log.frame, correction), unplaced=unplaced)


def with_true_flows(station: Station) -> Noted[Station]:
    """Every recorded flow and volume is taken to be that meter's. `[demand]` and `[well]` are not records."""
    spec = station.spec
    if spec.meter_check is None:
        return Noted(station)
    if not has_a_flow(station) or "flow" in stated_estimates(station):
        message = _("The check of the flow meter is left out, since the station's flows are not from a meter.")
        return warned(station.varied(meter_check=None), "meter_check_left_out", message)
    correction = spec.meter_check.correction
    corrected = replace(
        station.varied(
            duty=spec.duty and _of_a_section(spec.duty, correction),
            yearly=spec.yearly and _of_a_section(spec.yearly, correction),
            pump_tests=[_of_a_section(each, correction) for each in spec.pump_tests],
        ),
        monthly=None if station.monthly is None else _of_a_table(station.monthly, correction),
        logs=tuple(_of_a_log(log, correction) for log in station.logs),
    )
    message = _(
        "The flow meter was always as far out as at its check, so every recorded flow and volume is multiplied by "
        "{factor:.3f}.",
        factor=correction,
    )
    return assumed(corrected, "meter_check", message)
