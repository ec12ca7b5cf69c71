"""Causes in how the station was built: pumps off their best point, and a narrow main."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from pumpdiag.advice.causes.cause import LEAST_LOSS, Cause, cause_of, loss_of
from pumpdiag.advice.causes.faults import mean_flow_m3_s, pump_test
from pumpdiag.advice.today import Today
from pumpdiag.equations import indicators
from pumpdiag.equations.pipes import line_length, line_velocity
from pumpdiag.equations.water import Values, hydraulic_kwh, ratio
from pumpdiag.language import _
from pumpdiag.model.fit.fitted import Fitted
from pumpdiag.model.pump import PREFERRED_REGION, PumpModel
from pumpdiag.model.running import Stint
from pumpdiag.model.station_model import StationModel
from pumpdiag.model.survey import Survey
from pumpdiag.model.year import Year, over_the_year, power_of
from pumpdiag.studies.condition.pumps import is_preferred, usual_point_of

# These limits are this project's judgement.
_WELL_OUTSIDE = 0.05  # of the best-efficiency flow, past the preferred region's edge
_FAST_M_S = 1.5  # well over the economic velocity of a pumped main
_LARGE_SHARE, _SOME_SHARE = 1 / 3, 0.1  # of the head that a wider main would spare


def _is_mostly_outside(model: StationModel, year: Year, number: int) -> bool:
    """Whether a pump uses over half its energy outside the preferred region."""
    pump, stints = model.pumps[number], year.days.stints

    def outside(stint: Stint) -> Values:
        duty = stint.duty
        return power_of(stint, number) * ~np.asarray(is_preferred(pump, duty.flows_m3_s[number], duty.speeds[number]))

    share = ratio(over_the_year(stints, outside), over_the_year(stints, partial(power_of, pump=number)))
    return bool(share > 1 / 2)


def _lost_off_the_best_point(pump: PumpModel, year: Year, number: int) -> float:
    """Of the station's energy."""

    def lost(stint: Stint) -> Values:
        flow, speed = stint.duty.flows_m3_s[number], stint.duty.speeds[number]
        return power_of(stint, number) * (
            1 - pump.efficiency(flow, speed) / pump.efficiency(pump.best_flow(speed), speed)
        )

    return over_the_year(year.days.stints, lost) / year.energy_kwh


def _off_its_best_point(fitted: Fitted, number: int, today: Today, is_fouled: bool) -> Iterator[Cause]:
    model, year, pump = fitted.model, fitted.year, fitted.model.pumps[number]
    point = usual_point_of(year, number)
    if point is None or is_preferred(pump, point.flow_m3_s, point.speed) or not _is_mostly_outside(model, year, number):
        return
    lost = _lost_off_the_best_point(pump, year, number)
    clean = replace(model, system=replace(model.system, friction_factor=1.0))
    if lost < LEAST_LOSS or (is_fouled and not _is_mostly_outside(clean, clean.simulate(), number)):
        return
    share = point.flow_m3_s / pump.best_flow(point.speed)
    is_clear = not PREFERRED_REGION[0] - _WELL_OUTSIDE < share < PREFERRED_REGION[1] + _WELL_OUTSIDE
    evidence = _(
        "On average {name} runs at {share:.0%} of its best-efficiency flow. The preferred region is 70 to 120 %.",
        name=pump.name or _("the pump"),
        share=share,
    )
    confidence = "shown" if is_clear and fitted.draft.shows(number) else "likely"
    yield cause_of("off_best_point", confidence, loss_of(today, lost), evidence, pump_test(), pump.name)


def off_best_point(fitted: Fitted, today: Today, named: Sequence[Cause]) -> Iterator[Cause]:
    """Only of a pump that no other cause pushes there."""
    codes, worn = {each.code for each in named}, {each.pump for each in named if each.code == "worn_pump"}
    if codes & {"throttled", "excess_pressure"} or not fitted.is_explained:
        return
    for number, machine in enumerate(fitted.draft.machines):
        if machine.has_efficiency_curve and machine.name not in worn:
            yield from _off_its_best_point(fitted, number, today, "fouled_main" in codes)


def narrow_main(survey: Survey, fitted: Fitted, today: Today, named: Sequence[Cause]) -> Iterator[Cause]:
    """Lindau's (2023) unsatisfactory unit loss, where it is also a large part of the head."""
    main, year, system = survey.system.main, fitted.year, fitted.model.system
    if not main or any(each.code == "fouled_main" for each in named):
        return
    flow, length_km = mean_flow_m3_s(year), line_length(main) / 1000
    loss = float(np.minimum(system.friction_factor, 1) * system.main(flow))
    into_the_water_kwh = sum(year.balance_kwh[part] for part in ("valve", "pipes", "lift"))
    head = into_the_water_kwh / hydraulic_kwh(year.volume_m3, 1, survey.spec.specific_weight_n_m3)
    share = (loss - indicators.GOOD_UNIT_LOSS_M_KM * length_km) / head
    velocity = float(line_velocity(main, flow))
    is_large = share >= _LARGE_SHARE or (share >= _SOME_SHARE and velocity >= _FAST_M_S)
    if indicators.unit_loss_class(loss / length_km) != "unsatisfactory" or not is_large:
        return
    evidence = _(
        "At {velocity:.1f} m/s the main loses {loss:,.1f} m in each km, where 2 m is good. "
        "The difference is {share:.0%} of the pumps' head.",
        velocity=velocity,
        loss=loss / length_km,
        share=share,
    )
    check = _("Confirm the main's bore and length, and read the pressure at both of its ends at a measured flow.")
    is_gauged = any(point.flow_m3_s * point.head_m > 0 for point in fitted.draft.points) and fitted.draft.known.lift
    yield cause_of("narrow_main", "shown" if is_gauged else "likely", loss_of(today, share), evidence, check)
