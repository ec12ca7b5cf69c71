"""Every file that a station file names, read."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import groupby
from typing import Any

import pandas as pd

from pumpdiag.equations.curves import PumpCurve
from pumpdiag.inputs.aneel import look_up
from pumpdiag.inputs.epanet.model import read_network
from pumpdiag.inputs.errors import InputError, Problems
from pumpdiag.inputs.folder import Folder
from pumpdiag.inputs.logs.reader import Log, read_alike_logs, read_logs
from pumpdiag.inputs.schema import Spec
from pumpdiag.inputs.schema.fields import names_in
from pumpdiag.inputs.schema.money import Tariff
from pumpdiag.inputs.schema.plant import CurveSpec
from pumpdiag.inputs.schema.records import Demand, LogFile
from pumpdiag.inputs.tables.account import Account
from pumpdiag.inputs.tables.curves import read_curve, read_demand
from pumpdiag.inputs.tables.monthly import read_monthly

_MANY_FILES = 5  # from which it pays to read them together


@dataclass(frozen=True, eq=False)
class StationFiles:
    spec: Spec  # with the demand curve and the prices that its files hold
    monthly: pd.DataFrame | None
    logs: tuple[Log, ...]
    curves: tuple[PumpCurve | None, ...]
    network: str | None
    network_encoding: str
    accounts: tuple[Account, ...]


class _Reader:
    """A file that cannot be read adds to `problems`, and does not hide the next."""

    def __init__(self, spec: Spec, folder: Folder, earlier: Folder, problems: Problems) -> None:
        self.spec, self.folder, self.earlier, self.problems = spec, folder, earlier, problems
        self.weight = spec.specific_weight_n_m3
        self.duty = max(sum(pump.duty for pump in spec.pumps), 1)
        self.accounts: list[Account | None] = []

    def _table(self, source: Any, read: Callable[..., Any], *more: object) -> Any:
        """What `read` gives, without the account that comes last in it. None if the table has a mistake."""

        def parse() -> Any:
            return read(self.folder.table(*names_in(source.file)), source, *more)

        with self.problems.collect():
            *found, account = self.folder.once(self.earlier, (source, more), parse)
            self.accounts.append(account)
            return found[0] if len(found) == 1 else found
        return None

    def monthly(self) -> pd.DataFrame | None:
        if self.spec.monthly is None:
            return None
        return self._table(self.spec.monthly, read_monthly, self.weight, self.duty, self.spec.installed_kw)

    def _alike_logs(self, sources: list[LogFile]) -> list[Log] | None:
        def parse() -> list[tuple[list[Log], Account]] | None:
            names = [source.file for source in sources]
            files = self.folder.table(*names)
            return read_alike_logs(files, sources, self.weight, self.duty) if list(files) == names else None

        try:
            found = self.folder.once(self.earlier, (sources, self.weight, self.duty), parse)
        except InputError:  # each is then read alone, to find all the mistakes
            return None
        self.accounts += [account for _logs, account in found or ()]
        return [log for logs, _account in found or () for log in logs]

    def _each_log(self, sources: list[LogFile]) -> list[Log]:
        return [log for source in sources for log in self._table(source, read_logs, self.weight, self.duty) or ()]

    def logs(self) -> tuple[Log, ...]:
        found: list[Log] = []
        for _keys, entries in groupby(self.spec.logs, lambda each: each.model_dump(exclude={"file"})):
            sources = list(entries)
            together = self._alike_logs(sources) if len(sources) >= _MANY_FILES else None
            found += together or self._each_log(sources)
        return tuple(found)

    def curve(self, given: CurveSpec, place: str, pump: str | None) -> PumpCurve | None:
        parse = partial(read_curve, given, self.folder, place, self.weight, pump)
        with self.problems.collect():
            curve, account = (
                self.folder.once(self.earlier, (given, self.weight, pump), parse) if given.file else parse()
            )
            self.accounts.append(account)
            return curve
        return None

    def demand(self) -> Demand:
        given = self.spec.demand
        found = self._table(given, read_demand) if given.file else None
        if found is None:
            return given
        pattern, volume = found
        return given.model_copy(update={"pattern": pattern, "daily_volume_m3": given.daily_volume_m3 or volume})

    def tariff(self) -> Tariff:
        given = self.spec.tariff
        return given.model_copy(update=self._table(given.aneel, look_up, given)) if given.aneel else given

    def network(self) -> tuple[str, str] | None:
        given = self.spec.network
        if given is None:
            return None
        with self.problems.collect():
            return self.folder.once(self.earlier, given, lambda: read_network(self.folder.read(given.file), given))
        return None


def read_files(spec: Spec, file: str, folder: Folder, earlier: Folder, problems: Problems) -> StationFiles:
    reader, is_sound = _Reader(spec, folder, earlier, problems), not problems
    monthly, logs = reader.monthly(), reader.logs()
    curves = tuple(
        reader.curve(pump.curve, f"{file}, pumps[{number}].curve", pump.name)
        if pump.curve and (is_sound or not any(pump.curve.conflicts()))
        else None
        for number, pump in enumerate(spec.pumps, 1)
    )
    network, encoding = reader.network() or (None, "utf-8")
    return StationFiles(
        spec=spec.model_copy(update={"demand": reader.demand(), "tariff": reader.tariff()}),
        monthly=monthly,
        logs=logs,
        curves=curves,
        network=network,
        network_encoding=encoding,
        accounts=tuple(filter(None, reader.accounts)),
    )
