"""A station: its file checked, and every table that it names read."""

import os
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import pandas as pd

from pumpdiag.equations.curves import PumpCurve
from pumpdiag.inputs import to_frames, toml
from pumpdiag.inputs.conflicts import conflicts
from pumpdiag.inputs.errors import InputError, Problems, not_known, quoted
from pumpdiag.inputs.files import read_files
from pumpdiag.inputs.folder import Folder
from pumpdiag.inputs.from_python import as_keys, as_overrides, copied, with_frames_named
from pumpdiag.inputs.logs.reader import Log
from pumpdiag.inputs.schema import FORMAT, Spec, keys
from pumpdiag.inputs.schema.fields import as_list
from pumpdiag.inputs.schema.overrides import override, value_of, without_positions
from pumpdiag.inputs.slips import slips
from pumpdiag.inputs.tables.account import Account
from pumpdiag.language import _
from pumpdiag.notices import Doubt
from pumpdiag.resources import EXAMPLE, STATIONS, locate

STATION_FILE = "station.toml"
_MARKS = ("assumed", "synthetic")
_TABLES: dict[str, Callable[["Station"], pd.DataFrame]] = {
    "keys": lambda station: to_frames.keys_frame(station.origin.raw, station.marked),
    "monthly": lambda station: to_frames.monthly_frame(station.monthly),
    "logs": lambda station: to_frames.logs_frame(station.logs),
    "pumps": lambda station: to_frames.pumps_frame(station.spec.pumps),
    "curves": lambda station: to_frames.curves_frame(station.curves),
    "main": lambda station: to_frames.pipes_frame(station.spec.main),
    "suction": lambda station: to_frames.pipes_frame(station.spec.suction),
}


@dataclass(frozen=True, eq=False)
class Origin:
    """What a station was built from."""

    raw: dict[str, object]
    file: str  # as messages name it
    folder: Folder


@dataclass(frozen=True, eq=False, repr=False)
class Station:
    """A station's keys and records, checked. `pumpdiag.load` makes one, and it never changes.

    Attributes
    ----------
    name : str
        The station's name.
    """

    spec: Spec
    origin: Origin
    monthly: pd.DataFrame | None = None
    logs: tuple[Log, ...] = ()
    curves: tuple[PumpCurve | None, ...] = ()  # as in the catalogue, for each entry of `spec.pumps`
    network: str | None = None
    network_encoding: str = "utf-8"
    marked: dict[str, str] = field(default_factory=dict)  # keys that the file marks `assumed` or `synthetic`
    accounts: tuple[Account, ...] = ()
    doubts: tuple[Doubt, ...] = ()
    hashes: dict[str, str] = field(default_factory=dict)
    overrides: dict[str, str] = field(default_factory=dict)

    @property
    def name(self) -> str:
        return self.spec.name

    def __repr__(self) -> str:
        filled = [name for name, make in _TABLES.items() if (self.logs if name == "logs" else len(make(self)))]
        return f"Station({self.name!r}, tables: {', '.join(filled)})"

    def table(self, name: str = "keys") -> pd.DataFrame:
        """One of the station's tables, as it was read.

        Parameters
        ----------
        name : str
            `keys` for every key that was written, with its value. `monthly` and `logs` for the records. `pumps`, `main`
            and `suction` for a row of each entry, where a pipe's `equivalent_length_m` holds its fittings too. `curves`
            for the pumps' curves at rated speed.

        Returns
        -------
        pandas.DataFrame
            A copy, whose column names end in their units. It is empty if the station has no such table. In `logs`,
            amounts have become rates, and each holds for `held_h` hours.

        Examples
        --------
        >>> import pumpdiag
        >>> months = pumpdiag.load("example:ea-02").table("monthly")
        >>> len(months), float(months.volume_m3.iloc[-1])
        (12, 257124.0)
        """
        if name not in _TABLES:
            raise InputError(not_known(name, _TABLES))
        return _TABLES[name](self)

    def get(self, key: str) -> Any:
        """The value of one key.

        Parameters
        ----------
        key : str
            A key of the station file, in any of its units, such as `main.length_km` or `pumps[2].rated_power_cv`.

        Returns
        -------
        object
            The value, in the key's unit. None if the station gives none, even where a diagnosis assumes one.

        Examples
        --------
        >>> import pumpdiag
        >>> pumpdiag.load("example:ea-02").get("main.length_km")
        2.1
        """
        try:
            return value_of(self.spec, key)
        except InputError as error:
            raise InputError(f"{key}: {error}") from None

    def replace(self, changes: Mapping[str, Any], *, mark: str | None = None) -> "Station":
        """The same station with some keys changed, and checked again as a file is.

        This changes what is known of the station, so a new diameter describes today's main. To ask what a change would
        save, set a key of `targets`, or change the model that `fit` gives.

        Parameters
        ----------
        changes : dict
            Keys such as `targets.efficiency_pct` or `main[2].diameter_mm`, each in any of its units, with their new
            values. A whole section takes a dict, a table takes a DataFrame, and None removes a key.
        mark : str, optional
            `assumed` or `synthetic`, to have the new values labelled so wherever they show.

        Returns
        -------
        Station

        Raises
        ------
        InputError
            With every mistake found.

        Examples
        --------
        >>> import pumpdiag
        >>> wider = pumpdiag.load("example:ea-02").replace({"targets.main_diameter_mm": 500})
        >>> wider.get("targets.main_diameter_mm")
        500.0
        """
        if mark not in (None, *_MARKS):
            raise InputError(not_known(mark, _MARKS))
        origin = self.origin
        folder = Folder(origin.folder.path, hashes={k: v for k, v in self.hashes.items() if k == origin.file})
        changed = build(origin.raw, folder, origin.file, changes, self.marked, earlier=origin.folder, prefix="")
        newly_marked = dict.fromkeys(map(without_positions, changes), mark) if mark else {}
        return replace(changed, marked=changed.marked | newly_marked, overrides=self.overrides | changed.overrides)

    def varied(self, **sections: Any) -> "Station":
        """Not public. Like `replace`, but unchecked and in the schema's own units: `varied(targets={"cen": 1})`."""

        def changed(section: Any, change: Any) -> Any:
            if not isinstance(change, dict):
                return change
            if isinstance(section, list):
                return [each.model_copy(update=change) for each in section]
            return section.model_copy(update=change)

        update = {name: changed(getattr(self.spec, name), change) for name, change in sections.items()}
        return replace(self, spec=self.spec.model_copy(update=update))


def require_station(given: object) -> None:
    if not isinstance(given, Station):
        raise InputError(
            _("This takes a station, not a {kind}. Get one from pumpdiag.load.", kind=type(given).__name__)
        )


def no_station(path: Path) -> str:
    """The message for a path, as the user gave it, that leads to no station."""
    if str(path).startswith(EXAMPLE):
        return _no_example(str(path))
    misnamed = next((each for each in sorted(path.glob("*.toml*")) if each.name != STATION_FILE), None)
    if misnamed:
        return _(
            "{file}: no such station. If {name} is its file, rename that to station.toml.",
            file=path,
            name=misnamed.name,
        )
    return _("{file}: no such station. Check the path, or start one with `pumpdiag new`.", file=path)


def load(path: str | os.PathLike[str] | Mapping[str, Any], overrides: Mapping[str, Any] | None = None) -> Station:
    """Read a station, and check it.

    Parameters
    ----------
    path : str, path or dict
        A station's folder or its TOML file; a shipped station; or a dict of the keys that the file would hold. The
        shipped ones are `example:ea-01` to `example:ea-08`, and likewise `norte`, `nordeste`, `campo-limpo`,
        `joao-erbolato`, `pulmao`, `well` and the synthetic `sewage`. In a dict, `data` takes a DataFrame wherever a
        file goes. Its columns are read as a file's are, so each needs its unit, and messages count its rows from 0.
    overrides : dict, optional
        Keys to set, as `Station.replace` takes them.

    Returns
    -------
    Station

    Raises
    ------
    InputError
        With every mistake found.

    Examples
    --------
    >>> import pandas as pd
    >>> import pumpdiag
    >>> pumpdiag.load("example:nordeste").name
    'Nordeste'
    >>> bills = pd.DataFrame({"month": ["2025-01", "2025-02"], "energy_kwh": [61_000, 58_500]})
    >>> pumpdiag.load({"name": "A", "monthly": {"data": bills}})
    Station('A', tables: keys, monthly)
    """
    if isinstance(path, Mapping):
        raw = {"format": FORMAT} | as_keys(path)
        label = str(raw.get("name", ""))[:60] or "dict"  # what messages call it, in place of a file
        return build(raw, Folder(Path.cwd()), label, overrides or {}, {})
    if not isinstance(path, str | os.PathLike):
        message = _(
            'A station is a folder, a file or a dict. Give a table as {"name": "A", "monthly": {"data": table}}.'
        )
        raise InputError(message)
    place = locate(path)
    file = place / STATION_FILE if place.is_dir() else place
    if not file.exists():
        raise InputError(no_station(Path(path)))
    folder = Folder(file.parent.absolute())
    raw, marked = toml.parse(folder.read(file.name), file.name)
    return build(raw, folder, file.name, overrides or {}, marked)


def _no_example(name: str) -> str:
    shipped = sorted(EXAMPLE + each.parent.name for each in STATIONS.glob(f"*/{STATION_FILE}"))
    return _('"{value}" is not known. {advice}', value=name, advice=_("Use one of: {words}.", words=quoted(shipped)))


def build(
    raw: dict[str, Any],
    folder: Folder,
    file: str,
    overrides: Mapping[str, Any],
    marked: dict[str, str],
    *,
    earlier: Folder | None = None,
    prefix: str = "-p ",
) -> Station:
    """`earlier` is the folder of a station whose tables may serve again."""
    problems, raw, overrides = Problems(), copied(raw), as_overrides(overrides)
    with problems.collect():
        override(raw, overrides, prefix)
    spec = keys.validate(with_frames_named(raw, folder.frames), file, problems)
    sound = not problems
    files = read_files(spec, file, folder, earlier or Folder(folder.path), problems)
    problems += [f"{file}, {place}: {message}" for place, message in conflicts(files.spec, files.logs, sound=sound)]
    problems.check()
    return Station(
        **vars(files),
        origin=Origin(raw=raw, file=file, folder=folder),
        marked={key: kind for key, kind in marked.items() if not _is_overridden(key, overrides)},
        doubts=(*slips(raw, spec, file), *(each for account in files.accounts for each in account.doubts)),
        hashes=folder.hashes,
        overrides={key: str(with_frames_named(value, {}, key)) for key, value in overrides.items()},
    )


def _is_overridden(key: str, overrides: Mapping[str, Any]) -> bool:
    """Itself, or with its whole section."""
    return any(f"{key}.".startswith(f"{each}.") for each in overrides)


def files_named(raw: Any, key: str = "") -> Iterator[tuple[str, list[str]]]:
    """Each key of a parsed station file that names files, folders or patterns, with those names."""
    if isinstance(raw, dict):
        for name, value in raw.items():
            inner = f"{key}.{name}".lstrip(".")
            if name in ("file", "curve") and all(isinstance(each, str) for each in as_list(value)):
                yield inner, as_list(value)
            else:
                yield from files_named(value, inner)
    elif isinstance(raw, list):
        for at, value in enumerate(raw):
            yield from files_named(value, f"{key}[{at + 1}]")
