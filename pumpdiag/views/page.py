"""A part of a report: paragraphs, tables and figures. All text is escaped, so a user's words stay words."""

import base64
import html
import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

from pumpdiag.language import UNKNOWN, _
from pumpdiag.views import labels
from pumpdiag.views.canvas import Canvas
from pumpdiag.views.chart import Chart

FIGURE_WIDTH_PX = 720
_SHORT_TABLE_LINES = 24  # a table of no more is never split between pages
_NARROW_COLUMNS, _FEW_ROWS = 3, 8
_QUANTITY = re.compile(r"\d[\d.,]* (?:%|kWh|kW|L/s|m³|m/s|mm|m|cv)(?![\w/])")


@dataclass(frozen=True)
class Link:
    text: str
    href: str


@dataclass(frozen=True)
class Figure:
    """A number that stands out, with what it is above it and a remark below."""

    label: str
    value: str
    remark: str = ""


@dataclass(frozen=True)
class Step:
    action: str
    details: str
    figures: Sequence[Figure] = ()


def escaped(text: Any) -> str:
    """A dollar sign is set apart, or Jupyter would read two of them as a formula."""
    if isinstance(text, Link):
        return f'<a href="{html.escape(text.href)}">{escaped(text.text)}</a>'
    safe = html.escape(str(text).encode(errors="replace").decode())
    return safe.replace("$", "<span>$</span>").replace("\\", "<span>\\</span>").replace("\n", "<br>")


def _prose(text: str) -> str:
    """Escaped, and with no line to break between a number and its unit."""
    return _QUANTITY.sub(r'<span style="white-space:nowrap">\g<0></span>', escaped(text))


def _value(item: Any, key: str) -> Any:
    return item.get(key) if isinstance(item, dict) else getattr(item, key)


def _known(columns: Mapping[str, Sequence[Any]]) -> dict[str, Sequence[Any]]:
    """Without the columns that have nothing known in them."""
    return {name: cells for name, cells in columns.items() if set(cells) - {UNKNOWN, ""}}


def _figures(figures: Sequence[Figure], kind: str) -> str:
    """A table, so that it reads well in a notebook too, where the report's styles are not."""
    cells = "".join(
        f'<td style="text-align:left"><small>{escaped(each.label)}</small><br><b>{escaped(each.value)}</b><br>'
        f"<small>{escaped(each.remark)}</small></td>"
        for each in figures
    )
    return f'<table class="{kind}"><tr>{cells}</tr></table>' if cells else ""


class Page:
    def __init__(self, currency: str = "") -> None:
        self.currency = currency
        self.blocks: list[str | Chart] = []

    def _add(self, block: str | Chart) -> Self:
        self.blocks.append(block)
        return self

    def heading(self, text: str, level: int = 3) -> Self:
        return self._add(f"<h{level}>{escaped(text)}</h{level}>")

    def text(self, *sentences: str | None, kind: str = "") -> Self:
        """One paragraph of those that are not empty. `kind` is `lead` or `note`."""
        joined = " ".join(filter(None, sentences))
        opening = f'<p class="{kind}">' if kind else "<p>"
        return self._add(f"{opening}{_prose(joined)}</p>") if joined else self

    def items(self, texts: Iterable[str], kind: str = "plain") -> Self:
        entries = "".join(f"<li>{_prose(text)}</li>" for text in texts)
        return self._add(f'<ul class="{kind}">{entries}</ul>') if entries else self

    def figures(self, figures: Sequence[Figure]) -> Self:
        return self._add(_figures(figures, "figures headline")) if figures else self

    def steps(self, steps: Sequence[Step]) -> Self:
        entries = "".join(
            f"<li><b>{escaped(each.action)}</b> {_prose(each.details)}{_figures(each.figures, 'figures')}</li>"
            for each in steps
        )
        return self._add(f'<ol class="steps">{entries}</ol>') if entries else self

    def chart(self, chart: Chart | None) -> Self:
        return self._add(chart) if chart else self

    def extend(self, other: "Page") -> Self:
        self.blocks += other.blocks
        return self

    def grid(
        self, headers: Sequence[str], rows: Iterable[Sequence[Any]], words: Iterable[int] = (0,), kind: str = "table"
    ) -> Self:
        """Cells already formatted. The columns in `words` are set left, and the rest as numbers.

        If `kind` has `cards`, a phone shows each row as a card, with every cell under its header. It does the same
        with any table that is wide and has few rows.
        """
        left, rows = set(words), list(rows)
        if "cards" not in kind and len(headers) > _NARROW_COLUMNS and len(rows) <= _FEW_ROWS:
            kind += " cards"

        def cell(value: Any, column: int, tag: str) -> str:
            label = f' data-header="{html.escape(headers[column])}"' if tag == "td" and "cards" in kind else ""
            return f'<{tag}{label} style="text-align:{"left" if column in left else "right"}">{escaped(value)}</{tag}>'

        def line(values: Sequence[Any], tag: str) -> str:
            return f"<tr>{''.join(cell(value, column, tag) for column, value in enumerate(values))}</tr>"

        body = "\n".join(line(row, "td") for row in rows)
        kind += " short" if body.count("<tr>") + body.count("<br>") <= _SHORT_TABLE_LINES else ""
        head = f"<thead>{line(headers, 'th')}</thead>" if any(headers) else ""
        return self._add(f'<div class="{kind}"><table>{head}<tbody>\n{body}</tbody></table></div>') if body else self

    def columns(self, columns: Mapping[str, Sequence[Any]], words: Collection[str], kind: str = "table") -> Self:
        """Cells by header. Those in `words` are set left. A column with nothing known in it is left out."""
        kept = _known(columns)
        left = [at for at, header in enumerate(kept) if header in words]
        return self.grid(list(kept), zip(*kept.values(), strict=True), left, f"{kind} cards")

    def table(self, items: Iterable[Any], *keys: str) -> Self:
        """A row for each item. A column with nothing known in it is left out."""
        items = list(items)
        columns = _known({key: [labels.shown(key, _value(item, key)) for item in items] for key in keys})
        headers = [labels.title(key, self.currency) for key in columns]
        return self.grid(
            headers, zip(*columns.values(), strict=True), [at for at, key in enumerate(columns) if labels.is_words(key)]
        )

    def facts(self, item: Any, *keys: str, remarks: dict[str, str] | None = None) -> Self:
        """A row for each known value of one item."""
        rows = [
            (labels.title(key, self.currency), labels.shown(key, _value(item, key)), (remarks or {}).get(key, ""))
            for key in keys
        ]
        rows = [row for row in rows if row[1] != UNKNOWN]
        return self.grid((), rows if any(row[2] for row in rows) else [row[:2] for row in rows], (0, 2))

    def marked(self, marked: dict[str, str], *prefixes: str) -> Self:
        """Say which of the inputs behind this part the station file marks as assumed or synthetic."""
        for kind, message in (
            ("assumed", _("This rests on assumed inputs: {keys}.")),
            ("synthetic", _("This rests on synthetic inputs: {keys}.")),
        ):
            keys = [
                labels.input_name(key)
                for key, each in marked.items()
                if each == kind and key.startswith(prefixes or "")
            ]
            self.text(message.format(keys="; ".join(dict.fromkeys(keys))) if keys else None, kind="note")
        return self

    def _ipython_display_(self) -> None:
        from IPython.display import display

        pending: list[str] = []
        for block in [*self.blocks, None]:
            if isinstance(block, str):
                pending.append(block)
                continue
            if pending:
                display({"text/html": "\n".join(pending)}, raw=True)
                pending = []
            if block:
                picture = {"image/png": base64.b64encode(Canvas(block).png()).decode()}
                display(picture, raw=True, metadata={"image/png": {"width": FIGURE_WIDTH_PX, "alt": block.title}})
