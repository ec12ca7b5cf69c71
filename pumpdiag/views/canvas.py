"""A chart as a picture in the reports' own style, for a page or for a slider."""

import io
import warnings
from collections.abc import Callable
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from pumpdiag.views.chart import LONGEST_LABEL, Chart, draw, draw_series, row_name, shortened, widest_line, wrapped

WIDTH_IN = 7.2
_STYLED = (
    "axes.",
    "figure.",
    "font.",
    "grid.",
    "legend.",
    "lines.",
    "text.",
    "xtick.",
    "ytick.",
)  # whatever a user has set


_STYLE: Any = {key: value for key, value in mpl.rcParamsDefault.items() if key.startswith(_STYLED)} | {
    "font.size": 9.5, "text.parse_math": False, "axes.spines.top": False, "axes.spines.right": False,
    "axes.axisbelow": True, "grid.color": "#e4e4e4", "legend.frameon": False, "axes.unicode_minus": False,
}  # fmt: skip


class Canvas:
    """Margins are worked out from the text, in inches. That is several times quicker than a layout engine."""

    def __init__(self, chart: Chart, dpi: int = 130) -> None:
        title = wrapped(chart.title, 80)
        labels = [shortened(label, LONGEST_LABEL) for label in chart.labels]
        self.columns = int(np.clip(92 // (max(map(len, labels), default=0) + 8), 1, 5))
        top = 0.2 + 0.19 * (title.count("\n") + 1)
        bottom = 0.36 + 0.2 * bool(chart.xlabel) + 0.21 * -(-len(labels) // self.columns) + 0.08 * bool(labels)
        names = chart.ynames
        row_height = 0.36 if any("\n" in row_name(name) for name in names) else 0.3
        left = 0.25 + 0.077 * widest_line(names) if names else 0.98
        height = top + bottom + (max(row_height * len(names), 1.1) if names else 2.35)
        right = 0.75 if any(each.kind == "surface" for each in chart.series) else 0.3
        with mpl.rc_context(_STYLE):
            self.figure = Figure((WIDTH_IN, height), dpi)
            self.agg = FigureCanvasAgg(self.figure)
            self.ax = ax = self.figure.add_axes(
                (left / WIDTH_IN, bottom / height, 1 - (left + right) / WIDTH_IN, 1 - (top + bottom) / height)
            )
            self.figure.text(0.012, 1 - 0.08 / height, title, va="top", fontsize=10.5, fontweight="bold")
            ax.grid(axis="x" if names else "y")
            handles = draw(ax, chart, letters_across=80)
            if labels:
                self.figure.legend(handles, labels, loc="lower center", ncols=self.columns, borderaxespad=0.2)
        self._backdrop: tuple[Any, Any] | None = None

    def png(self) -> bytes:
        with mpl.rc_context(_STYLE), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph")  # a name in a script that the font lacks
            self.agg.draw()
        return _encoded(self._image().quantize(128, Image.Quantize.FASTOCTREE), 6)

    def _image(self) -> Image.Image:
        return Image.frombuffer("RGBA", self.agg.get_width_height(), self.agg.buffer_rgba()).convert("RGB")

    def redraw(self, chart: Chart) -> bytes:
        """Other data on the same frame. Axes and text are drawn again only when the limits must move."""
        ax = self.ax
        for artist in self._data():
            artist.remove()
        ax.containers.clear()
        ax.relim()
        with mpl.rc_context(_STYLE), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph")
            ax.autoscale(axis="x" if chart.ynames else "both")
            draw_series(ax, chart)
            limits = ax.get_xlim(), ax.get_ylim()
            if self._backdrop and all(map(_still_fits, limits, self._backdrop[0])):
                ax.set(xlim=self._backdrop[0][0], ylim=self._backdrop[0][1])
                self.agg.restore_region(self._backdrop[1])
            else:
                for artist in self._data():
                    artist.set_animated(True)
                self.agg.draw()
                self._backdrop = limits, self.agg.copy_from_bbox(self.figure.bbox)
            for artist in sorted(self._data(), key=lambda each: each.get_zorder()):
                ax.draw_artist(artist)
        return _encoded(self._image(), 1)

    def _data(self) -> list[Any]:
        return [*self.ax.lines, *self.ax.patches, *self.ax.collections, *self.ax.texts]


def _still_fits(new: tuple[float, float], old: tuple[float, float]) -> bool:
    room = 0.04 * abs(old[1] - old[0])  # autoscale's own margin is wider than this
    return min(new) >= min(old) - room and max(new) <= max(old) + room and np.ptp(new) > 0.5 * np.ptp(old)


def _encoded(image: Image.Image, level: int) -> bytes:
    buffer = io.BytesIO()
    image.save(buffer, "png", compress_level=level)
    return buffer.getvalue()


def picture_of(draw_on: Callable[[Axes], object]) -> bytes:
    """Of any function that draws on Axes."""
    with mpl.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")
        mpl.rcParams["legend.frameon"] = True  # it lies over the data here
        figure = Figure((WIDTH_IN, 3.8), 100, layout="constrained")
        draw_on(figure.add_subplot())
        buffer = io.BytesIO()
        figure.savefig(buffer, format="png", dpi=100)
    return buffer.getvalue()
