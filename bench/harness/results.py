"""What was measured, and the speed ratios that follow from it."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from statistics import geometric_mean

from .programs import Group, Program

THREADED = "eso threaded"
AUTO = "eso auto"
BASELINE_THREADED = "baseline threaded"
BASELINE_AUTO = "baseline auto"
PROFILER = "eso --profile"
DEBUGGER = "eso /continue"
WATCHER = "eso /continue, watching"
BROWSER = "eso in Chromium"
NODE = "eso under Node, after its start"
INTERPRETER = "eso interpreting"
REPL = "eso on a pipe"
ORIGINAL = "original on eso auto"
SHORT_SOURCE = "short source"
LONG_SOURCE = "long source"
TRITIUM_INTERPRETER = "tritium -r"
TRITIUM_JIT = "tritium -q"
HPBF_INTERPRETER = "hpbf --bc-int"
HPBF_JIT = "hpbf --base-jit"
LUAJIT_INTERPRETER = "luajit -joff"
LUAJIT = "luajit"
LUA = "lua5.4"
EMPTY_LUA = "lua5.4 -e ''"
GCC = "gcc -O2"
GCC_NATIVE = "gcc -O3 -march=native"
REFERENCE = "face reference"
BFFSREE = "bffsree"
BEEF = "beef"

OURS = (THREADED, AUTO, PROFILER, DEBUGGER, WATCHER, BROWSER, NODE, INTERPRETER, REPL, ORIGINAL,
        SHORT_SOURCE, LONG_SOURCE)


@dataclass(frozen=True)
class Measurement:
    seconds: float
    peak_bytes: int


@dataclass(frozen=True)
class Comparison:
    """One contestant against whichever of some rivals is the fastest on a program."""

    subject: str
    rivals: tuple[str, ...]
    rival_title: str
    cap: float = math.inf  # On what one program counts for in a mean.

    def mean(self, ratios: Iterable[float]) -> float:
        return geometric_mean(min(ratio, self.cap) for ratio in ratios)

    @property
    def title(self) -> str:
        return f"{self.subject} against {self.rival_title}"


def versus(subject: str, rival: str) -> Comparison:
    return Comparison(subject, (rival,), rival)


# A leap can make one tape program hundreds of times as fast, which says little of the others.
TAPE_INTERPRETERS = Comparison(THREADED, (TRITIUM_INTERPRETER, HPBF_INTERPRETER),
                               "the faster interpreter", cap=10)
TAPE_JITS = Comparison(AUTO, (TRITIUM_JIT, HPBF_JIT), "the faster JIT", cap=10)
LUA_TWIN = versus(THREADED, LUAJIT_INTERPRETER)
C_TWIN = versus(AUTO, GCC)
NATIVE_C_TWIN = versus(AUTO, GCC_NATIVE)
THREADED_C_TWIN = versus(THREADED, GCC)
FACE_REFERENCE = versus(THREADED, REFERENCE)
TRANSLATION = Comparison(AUTO, (ORIGINAL,), "the original")
OPTIMIZING = versus(AUTO, INTERPRETER)
ENGINES = versus(AUTO, THREADED)
PROFILING = versus(PROFILER, THREADED)
DEBUGGING = versus(DEBUGGER, THREADED)
WATCHING = versus(WATCHER, THREADED)
BROWSING = versus(BROWSER, THREADED)
UNDER_NODE = versus(NODE, THREADED)


@dataclass
class Result:
    """One program's measurements, and the reason for each contestant that was left out."""

    program: Program
    measurements: dict[str, Measurement] = field(default_factory=dict)
    failures: dict[str, str] = field(default_factory=dict)

    def speedup(self, comparison: Comparison) -> float | None:
        """How many times as fast as its best rival the subject is, if both ran."""
        subject = self.measurements.get(comparison.subject)
        rivals = [self.measurements[name].seconds
                  for name in comparison.rivals if name in self.measurements]
        return min(rivals) / subject.seconds if subject and rivals else None


def in_groups(results: Iterable[Result], *groups: Group) -> list[Result]:
    return [result for result in results if result.program.group in groups]


def speedups(results: Iterable[Result], comparison: Comparison) -> dict[str, float]:
    """The ratio for each program that has one, by the program's label."""
    return {result.program.label: ratio
            for result in results if (ratio := result.speedup(comparison)) is not None}


@dataclass
class Findings:
    """Everything that one run of the benchmark learned."""

    results: list[Result] = field(default_factory=list)
    embedded_rates: dict[str, float] = field(default_factory=dict)
    back_seconds: dict[str, float] = field(default_factory=dict)  # The slowest of each program.
    notes: list[str] = field(default_factory=list)

    @property
    def eso_failed(self) -> bool:
        return any(name in OURS for result in self.results for name in result.failures)
