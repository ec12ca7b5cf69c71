"""For each part of a fitted model, whether it was measured, fitted or assumed."""

from collections.abc import Collection

from pumpdiag.inputs.station import Station
from pumpdiag.model.fit.draft import Draft
from pumpdiag.model.fit.faults import METER_HIGH, METER_LOW, VALVE
from pumpdiag.model.station_model import ASSUMED, FITTED, MEASURED


def _has_several_flows(draft: Draft) -> bool:
    """Whether heads were measured at three flows or more, each rounded to a tenth of the usual one."""
    flows = [point.flow_m3_s for point in draft.points if point.flow_m3_s * point.head_m > 0]
    return len({round(flow / draft.usual_flow_m3_s, 1) for flow in flows}) > 2


def _pump_sources(draft: Draft) -> dict[str, str]:
    running = [machine for machine in draft.machines if machine.duty]
    has_curves = all(machine.curve for machine in running)
    is_placed = draft.has_energy or any(point.flow_m3_s > 0 for point in draft.points)
    return {
        "pump_curves": FITTED if (has_curves and is_placed) or _has_several_flows(draft) else ASSUMED,
        "pump_efficiency": FITTED if draft.has_energy else ASSUMED,
        "motors": MEASURED if all(machine.given.motor_efficiency_pct for machine in running) else ASSUMED,
    }


def _system_sources(draft: Draft, is_lift_marked: bool) -> dict[str, str]:
    """One measured point fixes the lift or the friction, if the other is given. Points at several flows fix both."""
    gauged = [point for point in draft.points if point.head_m > 0]
    on_the_system = [point for point in gauged if draft.model.control != "direct" or point.valve_m > 0]
    is_traced = draft.model.feeds_directly and len(on_the_system) > 2

    def source(is_given: bool, is_the_other_given: bool) -> str:
        if is_traced or (on_the_system and is_the_other_given):
            return FITTED
        return MEASURED if is_given else ASSUMED

    is_lift_given = draft.known.lift and not is_lift_marked
    return {
        "static_head": MEASURED if is_lift_given else source(False, draft.known.main),
        "friction": source(draft.known.main, is_lift_given),
    }


def _valve_source(draft: Draft) -> str:
    if draft.model.system.valve_resistance:
        return MEASURED
    return FITTED if draft.knows_the_system and draft.has_a_head else ASSUMED


def _knows_the_wet_well(station: Station) -> bool:
    well = station.spec.wet_well
    return bool(
        well and (well.start_level_m is not None or any("suction_level_m" in log.frame for log in station.logs))
    )


def sources_of(station: Station, draft: Draft, faults: Collection[str], has_level_check: bool) -> dict[str, str]:
    model, marked = draft.model, {key.partition(".")[0] for key in station.marked}
    found = _pump_sources(draft) | _system_sources(draft, "lift" in marked)
    if draft.known.valve or VALVE in faults:
        found["valve"] = _valve_source(draft)
    found["flow_meter"] = FITTED if has_level_check or {METER_LOW, METER_HIGH} & set(faults) else ASSUMED
    if draft.is_meter_checked:
        found["flow_meter"] = MEASURED
    if not model.feeds_directly:
        found["tank"] = MEASURED if station.spec.reservoir or _knows_the_wet_well(station) else ASSUMED
    found |= model.sources
    if model.supply.rates:
        found["tariff"] = ASSUMED if "tariff" in marked else MEASURED
    return found
