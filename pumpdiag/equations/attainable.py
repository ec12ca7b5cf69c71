"""What a good new pump reaches at a duty, as the US DOE's MEASUR computes it."""

import numpy as np

from pumpdiag.equations import motors
from pumpdiag.equations.curves import specific_speed
from pumpdiag.equations.water import Values, hydraulic_kw

# By style. Under 50 m³/h the first slope is continued.
_FLOWS_M3_H = (5, 50, 100, 300, 1000, 3000)
_BEST_PCT = {
    "end_suction": (45.5, 68.1, 74.9, 82.3, 86.3, 87.7),
    "double_suction": (70.1, 78.4, 80.9, 84.9, 88.4, 90.3),
    "sewage": (18.0, 52.9, 63.4, 74.3, 82.5, 86.4),
}
STYLES = tuple(_BEST_PCT)
_USUAL_PCT = (*_BEST_PCT["end_suction"][:4], *_BEST_PCT["double_suction"][4:])
# Points lost at a low US specific speed. Under 500 the first slope is continued.
_SPECIFIC_SPEEDS = (250, 500, 750, 1000, 1500, 2000, 2500)
_LOST_PCT = (9.3, 6.86, 4.42, 2.72, 0.83, 0.14, 0)
_US_OVER_METRIC = 51.64  # specific speed in gpm and feet, over that in m³/s and metres
_MOST_STAGE_HEAD_M = 100  # a higher head takes more stages: this project's judgement
TWO_POLE_SPEED_RPM = 3500


def attainable_pump_efficiency(
    flow_m3_s: Values, head_m: Values, speed_rpm: Values = TWO_POLE_SPEED_RPM, style: str | None = None
) -> Values:
    """What a good new pump reaches at its best point, after the US DOE's MEASUR. It holds from 5 to 3,000 m³/h.

    Parameters
    ----------
    flow_m3_s : float or array
        Flow of one pump, in m³/s.
    head_m : float or array
        Head, in m.
    speed_rpm : float or array
        Rated speed, in rpm. A faster pump has a higher specific speed, and so does no worse.
    style : str, optional
        `end_suction`, `double_suction` or `sewage`. With none, it is end suction up to 300 m³/h and double suction
        from 1,000.

    Returns
    -------
    float or array
        The pump's efficiency, as a fraction.

    Examples
    --------
    >>> from pumpdiag.formulas import attainable
    >>> round(attainable.attainable_pump_efficiency(100 / 3600, 15), 3)
    0.749
    """
    stage_head = head_m / np.ceil(head_m / _MOST_STAGE_HEAD_M)
    lost = np.interp(_US_OVER_METRIC * specific_speed(speed_rpm, flow_m3_s, stage_head), _SPECIFIC_SPEEDS, _LOST_PCT)
    best_by_flow = _BEST_PCT[style] if style else _USUAL_PCT
    best = np.interp(np.log(3600 * flow_m3_s), np.log(_FLOWS_M3_H), best_by_flow)
    return (best - lost) / 100


def attainable_set_efficiency(
    flow_m3_s: Values, head_m: Values, weight_n_m3: float, style: str | None = None
) -> Values:
    """Wire to water, with a new IR3 motor."""
    pump = attainable_pump_efficiency(flow_m3_s, head_m, style=style)
    return pump * motors.ir3_efficiency(hydraulic_kw(flow_m3_s, head_m, weight_n_m3) / pump)
