"""Mistakes between the sections of a station file."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations

from pumpdiag.inputs.errors import not_known
from pumpdiag.inputs.logs.reader import Log
from pumpdiag.inputs.schema import Spec
from pumpdiag.language import _

Conflict = tuple[str, str]  # a place in the station file, and what is wrong there


def conflicts(spec: Spec, logs: tuple[Log, ...], *, sound: bool) -> Iterator[Conflict]:
    """Every mistake between sections. `sound` says that no section had a mistake of its own.

    A faulty section is dropped, and its absence could look like a conflict. So most are sought only in a sound file.
    """
    yield from _columns_read_twice(logs)
    if spec.well:
        yield from _unclear_well_levels(logs)
    if sound:
        yield from _name_conflicts(spec)
        yield from _duty_conflicts(spec)
        yield from _pipe_conflicts(spec)
    if sound and spec.pump_tests:
        yield from (("pump_tests", message) for message in _test_conflicts(spec, logs))


def _columns_read_twice(logs: tuple[Log, ...]) -> Iterator[Conflict]:
    """Two pumps cannot take their flow or power from one column."""
    by_table = defaultdict(list)
    for log in logs:
        by_table[log.source.file, str(log.source.sheet)].append(log)
    for first, second in (pair for sharing in by_table.values() for pair in combinations(sharing, 2)):
        if first.pump != second.pump and first.own_columns & second.own_columns:
            message = _(
                "{first} and {second} read the same flow or power column of {file}, which would count it twice. "
                'Name each pump\'s own in columns, or leave one out with columns = {{ power = "" }}. '
                "A meter that serves both goes in a further [[logs]] entry, with no pump.",
                first=first.pump,
                second=second.pump,
                file=first.source.file,
            )
            yield "logs", message


def _unclear_well_levels(logs: tuple[Log, ...]) -> Iterator[Conflict]:
    """A well's level may be measured up or down, so its header alone cannot be trusted."""
    for log in logs:
        named_by_user = any(key.startswith("suction_level") for key in log.source.columns)
        if "suction_level_m" in log.frame and not named_by_user:
            message = _(
                "{file} has a level that may be a depth below the wellhead or a height. Name its column, "
                'as in columns = {{ dynamic_depth_m = "…" }} or {{ suction_level_m = "…" }}.',
                file=log.source.file,
            )
            yield "logs", message


def _name_conflicts(spec: Spec) -> Iterator[Conflict]:
    """Pumps need different names. Where there are several and all are named, a log or a test must use one."""
    names = [pump.name for pump in spec.pumps if pump.name]
    if len(set(names)) < len(names):
        yield "pumps", _("two entries have one name. Give each its own.")
    all_named = len(names) == len(spec.pumps)
    if not all_named or len(names) < 2:
        return
    for section in ("logs", "pump_tests"):
        for number, entry in enumerate(getattr(spec, section), start=1):
            if entry.pump and entry.pump not in names:
                yield f"{section}[{number}].pump", not_known(entry.pump, names)


def _test_conflicts(spec: Spec, logs: tuple[Log, ...]) -> Iterator[str]:
    """The tests must tell every pump from every other, at one known speed."""
    names = [test.pump for test in spec.pump_tests]
    installed = sum(each.duty + each.standby for each in spec.pumps)
    if spec.arrangement == "series":
        yield _("a pump in series cannot run alone. Give the head of each in a log of its own.")
    elif any(pump.control == "drive" for pump in spec.pumps):
        yield _("a reading does not show a drive's speed. Give each pump a log of its own, with the speed.")
    elif len({name.strip().casefold() for name in names}) < len(names):
        yield _("one pump is tested twice. Keep its latest test.")
    elif len(names) != installed:
        yield _(
            "pumps tested: {tested}. Pumps in [[pumps]]: {installed}. Test each one, or correct duty and standby.",
            tested=len(names),
            installed=installed,
        )
    elif len(spec.pumps) > 1 and {pump.name for pump in spec.pumps} != set(names):
        yield _("it is not clear which pump is of which kind. Give each its own entry in [[pumps]], with its name.")
    elif others := sorted({log.pump for log in logs if log.pump} - set(names)):
        yield _("the logs have a pump {name}, and the tests do not. Use the same names.", name=others[0])


def _duty_conflicts(spec: Spec) -> Iterator[Conflict]:
    if spec.pumps and not any(pump.duty for pump in spec.pumps):
        yield "pumps", _("no pump is on duty. Set duty = 1 for one at least.")
    duty = spec.duty
    needs_a_nameplate = duty and duty.current_a and not (duty.power_kw or duty.power_factor)
    if needs_a_nameplate and not any(pump.rated_current_a or pump.control == "drive" for pump in spec.pumps):
        message = _("a current needs voltage_v and power_factor, or rated_current_a and the rated power in [[pumps]].")
        yield "duty", message


def _pipe_conflicts(spec: Spec) -> Iterator[Conflict]:
    for name, pipes in (("suction", spec.suction), ("main", spec.main)):
        if pipes and pipes[0].parallel:
            yield f"{name}[1].parallel", _("the first pipe has none before it to run beside. Mark the second.")
    if any(pipe.throttle_k for pipe in spec.suction):
        yield "suction", _("throttle_k belongs to the main. Use minor_loss_k here.")
    if spec.main and spec.renewal:
        narrowest_mm = min(pipe.diameter_mm for pipe in spec.main)
        closed_mm = 2 * spec.renewal.lining_mm  # on both sides
        if closed_mm > narrowest_mm / 2:
            yield "renewal.lining_mm", _("the lining would close half the bore. Check its unit.")
