"""A figure described as data, and drawn on any Axes."""

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.font_manager import FontProperties

from pumpdiag import language
from pumpdiag.language import number

# Okabe and Ito's colours, which colour-blind readers can tell apart.
BLUE, ORANGE, GREEN, RED, SKY, PURPLE, YELLOW, GREY, BLACK = COLOURS = (
    "#0072B2", "#E69F00", "#009E73", "#D55E00", "#56B4E9", "#CC79A7", "#F0E442", "#999999", "#222222",
)  # fmt: skip
MOST_POINTS = 2000
_BRIGHT = 7  # of the colours: those before grey and black
_AS_TEXT: dict[str, Any] = {"parse_math": False, "usetex": False}  # a name or an "R$" is no formula
_NAME_LINE, LONGEST_LABEL = 34, 48  # letters
_ROOM_FOR_A_LABEL = 0.1  # over bars, as a share of their height
_LETTER_WIDTH = 0.52  # of the font's size, on average


@dataclass(frozen=True)
class Series:
    """`kind` is line, dashed, step, points, marked, bars, rows (level bars), spans (x to y), upright or surface."""

    kind: str
    x: Any
    y: Any = None
    label: str = ""
    colour: str = BLUE
    base: Any = 0  # where bars start; for a surface, its values
    error: Any = None
    note: str = ""  # written at a line's end


@dataclass(frozen=True)
class Chart:
    title: str  # what it shows to be so
    xlabel: str
    ylabel: str
    series: Sequence[Series]
    xnames: Sequence[str] = ()  # of the places 0, 1, 2…
    ynames: Sequence[str] = ()
    xlim: tuple[Any, Any] = (None, None)
    ylim: tuple[Any, Any] = (None, None)
    logx: bool = False

    @property
    def labels(self) -> list[str]:
        return [each.label for each in self.series if each.label and each.kind != "surface"]


def shortened(text: str, most: int) -> str:
    text = "".join(c if c.isprintable() or c == "\N{NO-BREAK SPACE}" else " " for c in text)
    return text if len(text) <= most else text[: most - 1] + "…"


def row_name(name: str) -> str:
    """On one line or two, so that names which begin alike can be told apart."""
    return textwrap.fill(shortened(name, 2 * _NAME_LINE), _NAME_LINE, max_lines=2, placeholder="…")


def widest_line(names: Sequence[str]) -> int:
    """In letters, of these names of rows."""
    return max((len(line) for name in names for line in row_name(name).splitlines()), default=0)


def wrapped(text: str, letters_across: int) -> str:
    """A number keeps its % on its own line."""
    return textwrap.fill(shortened(text, 230).replace(" %", "\0%"), letters_across).replace("\0", " ")


def _tick(lang: str, value: float, _position: Any) -> str:
    with language.speaking(lang):  # matplotlib asks when it draws, which may be later
        return number(value, ",.0f" if abs(value) >= 1000 else ".6g")


def _ticks() -> ticker.Formatter:
    return ticker.FuncFormatter(partial(_tick, language.current()))


def _plot(ax: Any, s: Series) -> Any:
    ink = mpl.rcParams["text.color"]  # a dark style would hide black
    s = replace(s, colour=ink) if s.colour == BLACK else s
    if s.kind == "spans":
        spans = [ax.axvspan(a, b, color=s.colour, alpha=0.25, lw=0) for a, b in zip(s.x, s.y, strict=True)]
        return spans[0]
    if s.kind == "upright":
        return ax.axvline(s.x, color=s.colour, ls=":", lw=1.6)
    if s.kind == "surface":
        ax.set_facecolor("#d9d9d9")
        ax.grid(False)
        mesh = ax.pcolormesh(s.x, s.y, s.base, shading="nearest", cmap="viridis_r")
        bar = ax.figure.colorbar(mesh, ax=ax, format=_ticks(), fraction=0.05)
        bar.set_label(s.label, **_AS_TEXT)
        return bar
    x, y = np.asarray(s.x, float), np.asarray(s.y, float)
    if s.kind == "bars":
        return ax.bar(x, y, bottom=s.base, color=s.colour, yerr=s.error, ecolor=ink, capsize=3, width=0.75)
    if s.kind == "rows":
        ax.locator_params(axis="x", nbins=5)  # long names leave little room for long numbers
        return ax.barh(y, x, left=s.base, color=s.colour, xerr=s.error, ecolor=ink, capsize=3, height=0.65)
    every = slice(None, None, len(x) // MOST_POINTS + 1)
    styles: dict[str, Any] = {
        "line": {"lw": 1.8},
        "dashed": {"ls": "--", "lw": 1.2},
        "step": {"drawstyle": "steps-post", "lw": 1.8},
        "points": {"ls": "", "marker": "o", "ms": 4.5 if len(x) < 200 else 2, "alpha": 0.8},
        "marked": {"ls": "", "marker": "D", "ms": 8, "mec": "white", "zorder": 5},
    }
    if s.note and np.isfinite(y).any():
        last = np.flatnonzero(np.isfinite(y))[-1]
        ax.annotate(
            s.note, (x[last], y[last]), (2, 2), textcoords="offset points", fontsize="small", color=s.colour, **_AS_TEXT
        )
    return ax.plot(x[every], y[every], color=s.colour, **styles[s.kind])[0]


def draw_series(ax: Axes, chart: Chart) -> list[Any]:
    """Gives the artists that have a place in the legend."""
    drawn = [(_plot(ax, each), each) for each in chart.series]
    ax.set(xlim=chart.xlim, ylim=chart.ylim)
    return [artist for artist, each in drawn if each.label and each.kind != "surface"]


def draw(ax: Axes, chart: Chart, letters_across: int) -> list[Any]:
    """All but the title and the legend, whose place depends on the figure. Gives the legend's artists."""
    ax.set_xlabel(chart.xlabel, **_AS_TEXT)
    ax.set_ylabel(chart.ylabel, **_AS_TEXT)
    ax.set_xscale("log" if chart.logx else "linear")
    for axis in (ax.xaxis, ax.yaxis):
        axis.set_major_formatter(_ticks())
        axis.set_minor_formatter(ticker.NullFormatter())
    handles = draw_series(ax, chart)
    if chart.xnames:
        every = -(-len(chart.xnames) * (max(map(len, chart.xnames)) + 2) // letters_across)
        ax.set_xticks(range(0, len(chart.xnames), every), chart.xnames[::every], **_AS_TEXT)
    if chart.ynames:
        ax.set_yticks(range(len(chart.ynames)), list(map(row_name, chart.ynames)), **_AS_TEXT)
        ax.set_ylim(len(chart.ynames) - 0.5, -0.5)
    return handles


def _letters_across(ax: Axes, size: str | float) -> int:
    width_pt = ax.get_window_extent().width * 72 / ax.figure.dpi
    return max(int(width_pt / (_LETTER_WIDTH * FontProperties(size=size).get_size_in_points())), 20)


def _in_the_users_colours(ax: Axes, chart: Chart) -> Chart:
    """Our palette gives way to a colour cycle that the user has set. Over an earlier figure, the next colours serve."""
    cycle = mpl.rcParams["axes.prop_cycle"]
    is_own = cycle != mpl.rcParamsDefault["axes.prop_cycle"] and "color" in cycle.keys
    palette, ours = cycle.by_key()["color"] if is_own else COLOURS[:_BRIGHT], COLOURS[:_BRIGHT]
    taken = {line.get_color() for line in ax.lines}
    free = [colour for colour in palette if colour not in taken] or palette
    labels = set(ax.get_legend_handles_labels()[1])
    series = [
        replace(each, colour=free[ours.index(each.colour) % len(free)]) if each.colour in ours else each
        for each in chart.series
        if not (each.kind == "spans" and each.label in labels)
    ]
    return replace(chart, series=series)


def draw_in_the_users_style(ax: Axes, chart: Chart) -> None:
    """Fonts, frame, grid and sizes stay as matplotlib's settings have them."""
    chart = _in_the_users_colours(ax, chart)
    handles = draw(ax, chart, _letters_across(ax, mpl.rcParams["xtick.labelsize"]))
    across = _letters_across(ax, mpl.rcParams["axes.titlesize"]) - widest_line(chart.ynames) // 2
    ax.set_title(wrapped(chart.title, max(across, 20)), **_AS_TEXT)
    for handle, label in zip(handles, chart.labels, strict=True):
        handle.set_label(shortened(label, LONGEST_LABEL))
    if not handles:
        return
    if any(each.kind == "bars" for each in chart.series) and chart.ylim[1] is None:
        ax.set_ylim(top=ax.get_ylim()[1] * (1 + _ROOM_FOR_A_LABEL * min(len(handles), 5)))
    for text in ax.legend().get_texts():
        text.set(**_AS_TEXT)


def draw_note(ax: Axes, text: str) -> None:
    """In place of a figure that the station cannot give."""
    lines = textwrap.fill(shortened(text, 400), _letters_across(ax, mpl.rcParams["font.size"]))
    ax.text(0.5, 0.5, lines, ha="center", va="center", transform=ax.transAxes, **_AS_TEXT)
    ax.set_axis_off()
