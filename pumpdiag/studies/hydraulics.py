"""The pipes and the suction at today's flow (Lindau 2023, 4.1.3)."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from pumpdiag.equations import indicators
from pumpdiag.equations.curves import Curve
from pumpdiag.equations.pipes import Line, System, line_length, line_loss, line_velocity
from pumpdiag.equations.statistics import weighted_mean
from pumpdiag.equations.water import npsh_available
from pumpdiag.inputs.schema import Spec
from pumpdiag.language import N_, _
from pumpdiag.model.pipework import is_modelled, suction_head
from pumpdiag.model.records.record import PumpingRecord
from pumpdiag.notices import Noted, Notices, assumed, warned
from pumpdiag.plain import known, nan

HEAD_MISMATCH = 0.10  # of the measured head: more than gauges and pipe tables explain. This project's judgement
_MORE_HEAD = N_(
    "The measured head is {head:,.1f} m, but the pipes explain {modelled:,.1f} m. Look for a part-closed "
    "valve, air or scale, or a mistake in the pipe data, before spending on the main."
)
_LESS_HEAD = N_(
    "The measured head is {head:,.1f} m, but the pipes as described would need {modelled:,.1f} m. The main may be "
    "smoother or wider, or the lift or the flow smaller. Check them before spending on the main."
)


@dataclass(frozen=True)
class Hydraulics:
    """These are fields of the assessment too."""

    unit_head_loss_m_km: float | None
    unit_head_loss_class: str | None
    velocity_m_s: float | None
    velocity_class: str | None
    suction_velocity_m_s: float | None
    suction_velocity_class: str | None
    modelled_head_m: float | None
    implied_c: float | None
    npsh_available_m: float | None


def _mean_over_flows(head_at: Curve, record: PumpingRecord) -> float:
    return weighted_mean(head_at(record.flows_m3_s.to_numpy()), record.points["volume_m3"])


def _unit_loss(spec: Spec, system: System, record: PumpingRecord) -> float | None:
    """By the pipes, in m/km; or by the measured head, where the flow is not known."""
    if system.main and record.flow_m3_s > 0:
        return 1000 * _mean_over_flows(partial(line_loss, system.main), record) / line_length(system.main)
    if is_modelled(spec) and record.head_m >= system.static_m:
        return 1000 * (record.head_m - system.static_m) / line_length(system.main)
    return None


def _velocity(line: Line, flow_m3_s: float) -> float | None:
    return float(line_velocity(line, flow_m3_s)) if line and flow_m3_s > 0 else None


def _implied_c(system: System, record: PumpingRecord) -> Noted[float | None]:
    gauged = record.gauged
    if gauged is None:
        return Noted(None)
    pipes = system.opened() if record.valve_m else system
    delivered, modelled_m = gauged.head_m - (record.valve_m or 0), pipes.head(gauged.flow_m3_s)
    implied = pipes.implied_c(gauged.flow_m3_s, delivered)
    if not abs(delivered - modelled_m) > HEAD_MISMATCH * gauged.head_m:
        return Noted(implied)
    message = _MORE_HEAD if delivered > modelled_m else _LESS_HEAD
    return warned(implied, "head_mismatch", _(message, head=delivered, modelled=modelled_m))


def npsh_at(spec: Spec, system: System, flow_m3_s: float) -> Noted[float | None]:
    """The NPSH available, from the suction gauge, or else from the suction's level and pipes."""
    if spec.duty and spec.duty.suction_pressure_m is not None:
        inlet = spec.duty.suction_pressure_m
    else:
        inlet = np.nan if spec.well else nan(suction_head(spec)) - line_loss(system.suction, flow_m3_s)
    npsh = known(npsh_available(inlet, spec.altitude_m or 0, spec.water_temperature_c, spec.specific_weight_n_m3))
    if npsh is None or spec.altitude_m is not None:
        return Noted(npsh)
    return assumed(npsh, "altitude_m", _("For NPSH, the station is at sea level. Each 100 m of altitude takes 0.12 m."))


def hydraulics_of(spec: Spec, system: System, record: PumpingRecord) -> Noted[Hydraulics]:
    notices = Notices()
    flow = record.flow_m3_s if record.flow_m3_s > 0 else 0.0
    modelled = implied = None
    if is_modelled(spec) and flow:
        modelled = _mean_over_flows(system.head, record)
        implied = notices.take(_implied_c(system, record))
    loss = _unit_loss(spec, system, record)
    speed, suction = _velocity(system.main, flow), _velocity(system.suction, flow)
    result = Hydraulics(
        unit_head_loss_m_km=loss,
        unit_head_loss_class=None if loss is None else indicators.unit_loss_class(loss),
        velocity_m_s=speed,
        velocity_class=None if speed is None else indicators.velocity_class(speed),
        suction_velocity_m_s=suction,
        suction_velocity_class=None if suction is None else indicators.velocity_class(suction, suction=True),
        modelled_head_m=known(modelled),
        implied_c=implied,
        npsh_available_m=notices.take(npsh_at(spec, system, flow)),
    )
    return Noted(result, notices)
