"""A small chart of a sample's answer. It is drawn as SVG from stored figures, so the home page solves nothing."""

from __future__ import annotations

import base64
import json
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from html import escape
from pathlib import Path

STORE = Path(__file__).with_name("previews.json")
HEIGHT = 100
HEADROOM = 1.04  # keeps the highest line whole


@dataclass(frozen=True)
class PreviewSeries:
    """Areas are stacked in their order. Lines are not."""

    name: str
    colour: str
    values: Sequence[float]
    is_line: bool = False


@dataclass(frozen=True)
class Preview:
    """A chart and its words.

    Attributes:
        caption: The answer, in one line.
        scale: The highest value, with its unit. The lowest is zero.
        span: What runs from left to right.
    """

    caption: str
    scale: str
    span: str
    series: Sequence[PreviewSeries]

    @property
    def alt(self) -> str:
        names = ", ".join(series.name for series in self.series)
        return f"Chart of the synthetic sample over {self.span}, up to {self.scale}: {names}."


@cache
def stored_previews() -> dict[str, Preview]:
    """By command, what `python -m ui.home.make_previews` wrote."""
    stored = json.loads(STORE.read_text(encoding="utf-8"))
    return {
        command: Preview(**saved | {"series": [PreviewSeries(**series) for series in saved["series"]]})
        for command, saved in stored.items()
    }


def outlines(series: Sequence[PreviewSeries]) -> list[list[float]]:
    """The upper edge of each series, as it is drawn."""
    edges, stack = [], [0.0] * len(series[0].values)
    for one in series:
        if one.is_line:
            edges.append(list(one.values))
        else:
            stack = [below + value for below, value in zip(stack, one.values, strict=True)]
            edges.append(stack)
    return edges


def preview_html(preview: Preview) -> str:
    """The words are HTML, so that they follow the theme. Streamlit lets SVG through only as an image."""
    picture = base64.b64encode(_svg(preview.series).encode()).decode()
    legend = "".join(
        f'<span><i class="{"line" if one.is_line else "area"}" style="background:{one.colour}"></i>'
        f"{escape(one.name)}</span>"
        for one in preview.series
    )
    return (
        f'<figure class="preview"><div class="axes"><span>0 to {escape(preview.scale)}</span>'
        f"<span>{escape(preview.span)}</span></div>"
        f'<img alt="{escape(preview.alt)}" src="data:image/svg+xml;base64,{picture}">'
        f'<div class="legend">{legend}</div><figcaption>{escape(preview.caption)}</figcaption></figure>'
    )


def _svg(series: Sequence[PreviewSeries]) -> str:
    edges = outlines(series)
    width, top = len(edges[0]), HEADROOM * max(map(max, edges))
    areas, lines = [], []
    for one, edge in zip(series, edges, strict=True):
        heights = [HEIGHT * (1 - value / top) for value in edge]
        steps = f"M0 {heights[0]:.1f}" + "".join(f"V{height:.1f}h1" for height in heights)
        if one.is_line:
            stroke = f'stroke="{one.colour}" stroke-width="1.5" vector-effect="non-scaling-stroke"'
            lines.append(f'<path d="{steps}" fill="none" {stroke}/>')
        else:
            areas.append(f'<path d="{steps}V{HEIGHT}H0Z" fill="{one.colour}" shape-rendering="crispEdges"/>')
    frame = f'xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {HEIGHT}" preserveAspectRatio="none"'
    return f"<svg {frame}>{''.join([*reversed(areas), *lines])}</svg>"
