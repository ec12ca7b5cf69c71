"""What a station's file and records say, gathered once for every study."""

from dataclasses import dataclass, replace

import numpy as np

from pumpdiag.equations.pipes import System
from pumpdiag.equations.water import ratio
from pumpdiag.inputs.schema import Spec
from pumpdiag.inputs.station import Station
from pumpdiag.model.aligned_logs import AlignedLogs, align_logs
from pumpdiag.model.drawdown import drawn_down, reference_flow
from pumpdiag.model.duty_point import OF_THE_POINT, DutyPoint, duty_point
from pumpdiag.model.estimates.in_logs import with_estimates
from pumpdiag.model.estimates.wet_well import WetWell
from pumpdiag.model.investments import with_price_index
from pumpdiag.model.logged_meter import from_log
from pumpdiag.model.meter import Metered, from_bills
from pumpdiag.model.meter_check import with_true_flows
from pumpdiag.model.pipework import system_of
from pumpdiag.model.pump_sets import states_a_speed
from pumpdiag.model.pump_tests import are_tests_credible
from pumpdiag.model.records.best import best_record
from pumpdiag.model.records.present import Recent, since_change, without_trials
from pumpdiag.model.records.reading import duty_reading
from pumpdiag.model.records.record import PumpingRecord
from pumpdiag.model.tariff import has_prices
from pumpdiag.notices import Estimate, Noted, Notices

_SAME_FLOW = 0.1  # a maker's tolerance and a meter's error together


@dataclass(frozen=True)
class Survey:
    station: Station
    system: System
    moving_system: System  # for flows other than today's, at which a well's level differs
    all_logs: AlignedLogs | None  # with any trial under another control
    aligned: AlignedLogs | None  # without it
    recent: Recent  # without it, and since the last lasting change
    curves: DutyPoint | None  # where the catalogue's curves meet the system's
    record: PumpingRecord | None  # of the recent records
    wet_well: WetWell | None  # as its level shows it
    price_notices: Notices  # of its price index, which matter only if a published cost is used
    logged_meter: Noted[Metered | None]  # its notices matter only if the logs are billed

    @property
    def spec(self) -> Spec:
        return self.station.spec

    @property
    def estimates(self) -> tuple[Estimate, ...]:
        """Of the logs, of the one reading, and of the record in use."""
        sources = (self.aligned, duty_reading(self.spec, self.system).value, self.record)
        return tuple(dict.fromkeys(each for source in sources if source for each in source.estimates))

    @property
    def flow_over_curves(self) -> float:
        """The measured flow over that at which the curves meet, as a valve or a drive leaves it.

        It is 1 where they are near, and where the file states a speed, which may be newer than the records.
        """
        if self.curves is None or self.record is None or any(map(states_a_speed, self.spec.pumps)):
            return 1.0
        share = float(ratio(1000 * self.record.flow_m3_s, self.curves.flow_l_s))
        return share if abs(share - 1) > _SAME_FLOW else 1.0


def survey_of(station: Station) -> Noted[Survey]:
    priced = with_price_index(station)
    notices = Notices()
    checked = notices.take(with_true_flows(priced.value))
    spec = checked.spec
    completed = notices.take(with_estimates(checked))
    station = completed.station
    all_logs = notices.take(align_logs(spec, station.logs)) if station.logs else None
    usual = notices.take(without_trials(station))
    aligned = all_logs if usual is station else align_logs(spec, usual.logs).value
    recent = notices.take(since_change(usual, aligned))
    system = notices.take(system_of(spec))
    moving_system = drawn_down(system, spec.well, notices.take(reference_flow(station))) if spec.well else system
    met = duty_point(station, moving_system)
    record = best_record(recent.station, system, recent.aligned, met.value)
    if not notices.take(are_tests_credible(spec, record.value)):
        station = station.varied(pump_tests=[])
        recent = replace(recent, station=recent.station.varied(pump_tests=[]))
    survey = Survey(
        station=station,
        system=system,
        moving_system=moving_system,
        all_logs=all_logs,
        aligned=aligned,
        recent=recent,
        curves=met.value,
        record=record.value,
        wet_well=completed.wet_well,
        price_notices=priced.notices,
        logged_meter=from_log(usual, aligned) if aligned else Noted(None),
    )
    is_elsewhere = survey.flow_over_curves != 1
    kept = [each for each in met.notices.warnings if not (is_elsewhere and each.code in OF_THE_POINT)]
    notices.add(replace(met.notices, warnings=kept))
    notices.add(record.notices)
    return Noted(survey, notices)


def with_logs_metered_again(survey: Survey) -> Survey:
    """After a change of tariff. The logged meter holds its peak hours, its contract and its flags."""
    if survey.aligned is None:
        return survey
    return replace(survey, logged_meter=from_log(without_trials(survey.station).value, survey.aligned))


def whole_record(survey: Survey) -> PumpingRecord | None:
    """From before the last change too."""
    if survey.recent.since is None:
        return survey.record
    return best_record(survey.station, survey.system, survey.aligned, survey.curves).value


def meter_of(survey: Survey) -> Noted[Metered | None]:
    """From the bills, or else from the logs. How it was read matters only to a tariff with prices of its own."""
    billed = from_bills(survey.station)
    found = billed if billed.value else survey.logged_meter
    return found if has_prices(survey.spec.tariff) else Noted(found.value)


def meter_of_the_peak(survey: Survey, metered: Metered | None) -> Metered | None:
    """The meter that shows the energy in peak hours: the logs', where the bills do not."""
    shows_it = metered is not None and not np.isnan(metered.whole.peak_kwh).any()
    return metered if shows_it else survey.logged_meter.value
