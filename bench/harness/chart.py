"""The speed ratios as an SVG chart: a panel for each engine, and a bar for each program."""

import math
from dataclasses import dataclass
from html import escape
from pathlib import Path

from . import results as names
from . import units
from .programs import Group
from .results import Comparison, Result, in_groups, speedups

# A title, its programs, and what each of the two panels compares.
SECTIONS = (
    ("Brainfuck", (Group.OUTSIDE, Group.USER), (names.TAPE_INTERPRETERS, names.TAPE_JITS)),
    ("Compiler output", (Group.COMPILED,), (names.TAPE_INTERPRETERS, names.TAPE_JITS)),
    ("Our Brainfuck", (Group.TAPE,), (names.TAPE_INTERPRETERS, names.TAPE_JITS)),
    ("face and reg", (Group.FACE, Group.REG, Group.USER), (names.LUA_TWIN, names.C_TWIN)),
    ("With arrays", (Group.WHOLE, Group.ARRAYS), (names.THREADED_C_TWIN, names.C_TWIN)),
    ("Large programs", (Group.LARGE,), (names.THREADED_C_TWIN, names.C_TWIN)),
)
PANEL_TITLES = ("Threaded interpreter", "Default engine")

WIDTH = 880
MARGIN = 24
NAMES_WIDTH = 120
PANEL_WIDTH = (WIDTH - 2 * MARGIN - NAMES_WIDTH) / len(PANEL_TITLES)
FIGURE_WIDTH = 48
ROW_HEIGHT = 20
BAR_HEIGHT = 12
MOST_TICKS = 7

# The chart has a background of its own, so it is legible whichever scheme the page follows.
STYLE = Path(__file__).with_name("chart.css")


@dataclass(frozen=True)
class Axis:
    """A logarithmic scale that spans whole powers of two, and always holds 1."""

    left: float
    lowest: int
    highest: int

    @classmethod
    def spanning(cls, left: float, ratios: list[float]) -> "Axis":
        powers = [math.log2(ratio) for ratio in ratios]
        return cls(left, math.floor(min([-1, *powers])), math.ceil(max([1, *powers])))

    def x(self, ratio: float) -> float:
        share = (math.log2(ratio) - self.lowest) / (self.highest - self.lowest)
        return self.left + FIGURE_WIDTH + share * (PANEL_WIDTH - 2 * FIGURE_WIDTH)

    def ticks(self) -> list[float]:
        step = math.ceil((self.highest - self.lowest + 1) / MOST_TICKS)
        return [2.0 ** power for power in range(self.lowest, self.highest + 1) if power % step == 0]


def speed_chart(results: list[Result], caption: str) -> str | None:
    """Returns None if no program ran beside a rival."""
    shapes: list[str] = []
    top = 116
    for title, groups, comparisons in SECTIONS:
        rows = [result for result in in_groups(results, *groups)
                if any(result.speedup(comparison) for comparison in comparisons)]
        if rows:
            shapes += _section(title, rows, comparisons, top)
            top += (len(rows) + 4) * ROW_HEIGHT
    if not shapes:
        return None
    title = "How many times as fast eso is"
    return "\n".join([
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{top}" '
        f'viewBox="0 0 {WIDTH} {top}" role="img">',
        f"<title>{title}</title>",
        f"<style>\n{STYLE.read_text(encoding='utf-8')}</style>",
        f'<rect class="card" x="0.5" y="0.5" width="{WIDTH - 1}" height="{top - 1}" rx="8"/>',
        _text(MARGIN, 38, title, "title"),
        _text(MARGIN, 58, caption, "quiet"),
        *(_text(_panel_left(panel) + PANEL_WIDTH / 2, 96, heading, f"heading middle engine{panel}")
          for panel, heading in enumerate(PANEL_TITLES)),
        *shapes,
        "</svg>\n",
    ])


def _panel_left(panel: int) -> float:
    return MARGIN + NAMES_WIDTH + panel * PANEL_WIDTH


def _baseline(top: float, row: int) -> float:
    return top + (row + 1) * ROW_HEIGHT + 2


def _section(title: str, rows: list[Result], comparisons: tuple[Comparison, ...],
             top: float) -> list[str]:
    shapes = [_text(MARGIN, top, title, "heading"),
              _text(MARGIN, _baseline(top, len(rows)), "geometric mean", "mean")]
    shapes += [_text(MARGIN, _baseline(top, row), result.program.name)
               for row, result in enumerate(rows)]
    for panel, comparison in enumerate(comparisons):
        shapes += _panel(panel, rows, comparison, top)
    return shapes


def _panel(panel: int, rows: list[Result], comparison: Comparison, top: float) -> list[str]:
    ratios = list(speedups(rows, comparison).values())
    if not ratios:
        return []
    axis = Axis.spanning(_panel_left(panel), ratios)
    rivals = " and ".join(comparison.rivals)
    against = f"against the faster of {rivals}" if comparison.rivals[1:] else f"against {rivals}"
    shapes = [_text(axis.left + PANEL_WIDTH / 2, top, against, "quiet middle")]
    bottom = _baseline(top, len(rows)) + 8
    for tick in axis.ticks():
        x = axis.x(tick)
        shapes += [f'<path class="{"even" if tick == 1 else "grid"}" '
                   f'd="M{x:.1f} {top + 8}V{bottom}"/>',
                   _text(x, bottom + 14, f"{tick:g}×" if tick >= 1 else f"1/{1 / tick:g}",
                         "quiet middle")]
    for row, result in enumerate(rows):
        if ratio := result.speedup(comparison):
            shapes += _bar(axis, ratio, _baseline(top, row), f"engine{panel} single", "figure")
    return shapes + _bar(axis, comparison.mean(ratios), _baseline(top, len(rows)),
                         f"engine{panel}", "figure mean")


def _bar(axis: Axis, ratio: float, baseline: float, bar_style: str, text_style: str) -> list[str]:
    """A bar from 1 to the ratio, with the figure beyond its tip."""
    even, tip = axis.x(1), axis.x(ratio)
    if ratio >= 1:
        figure = _text(tip + 5, baseline, units.ratio(ratio), text_style)
    else:
        figure = _text(tip - 5, baseline, units.ratio(ratio), f"{text_style} end")
    return [f'<rect class="{bar_style}" x="{min(even, tip):.1f}" y="{baseline - BAR_HEIGHT + 2}" '
            f'width="{max(abs(tip - even), 1):.1f}" height="{BAR_HEIGHT}" rx="2"/>', figure]


def _text(x: float, y: float, words: str, style: str = "") -> str:
    return f'<text class="{style}" x="{x:.1f}" y="{y}">{escape(words)}</text>'
