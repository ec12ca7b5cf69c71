"""The one error that a user's files can raise."""

import difflib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from pumpdiag.language import _

_MOST_SHOWN = 30


class InputError(Exception):
    """Mistakes in a station's files or keys.

    Attributes
    ----------
    problems : tuple of str
        Each names the file, the place and the remedy.
    """

    def __init__(self, *problems: str) -> None:
        super().__init__(*dict.fromkeys(problems))
        self.problems: tuple[str, ...] = self.args

    def __str__(self) -> str:
        lines = list(self.problems[:_MOST_SHOWN])
        if len(self.problems) > _MOST_SHOWN:
            lines.append(_("… and {n} more.", n=len(self.problems) - _MOST_SHOWN))
        return "\n".join(lines)

    def _render_traceback_(self) -> list[str]:
        """Jupyter shows this in place of a traceback."""
        return str(self).splitlines()


class Problems(list[str]):
    """Gathers mistakes, so that all of them are reported together."""

    @contextmanager
    def collect(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self.extend(error.problems)

    def check(self) -> None:
        if self:
            raise InputError(*self)


def own_fault(kind: str, message: object) -> str:
    """What to say of an error that is no fault of the user's files."""
    error = f"{kind}: {message}"
    return _("pumpdiag itself failed ({error}). Please report this, with the station's files.", error=error)


def quoted(texts: Iterable[object], most: int = 20) -> str:
    shown = [f'"{str(text)[:60]}"' for text in texts]
    return ", ".join(shown[:most]) + (", …" if len(shown) > most else "")


def nearest(word: str, known: Iterable[str], count: int = 1, cutoff: float = 0.5) -> list[str]:
    by_lower = {each.lower(): each for each in known}
    return [by_lower[match] for match in difflib.get_close_matches(word.lower(), by_lower, count, cutoff)]


def advice(word: str, known: Iterable[str]) -> str:
    """The nearest known word as a question, or else the list of them."""
    known = list(known)
    close = nearest(word, known)
    return _('Did you mean "{word}"?', word=close[0]) if close else _("Use one of: {words}.", words=quoted(known))


def not_known(value: object, known: Iterable[str]) -> str:
    """What to say of a value that is none of the known words."""
    return _('"{value}" is not known. {advice}', value=value, advice=advice(str(value), known))
