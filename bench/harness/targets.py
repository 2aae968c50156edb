"""The project's speed targets, and how the findings stand against them."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from enum import Enum
from statistics import geometric_mean

from . import results as names
from . import units
from .generated import GROWTH
from .programs import HELLO_FILES, Group
from .results import Comparison, Findings, Result, in_groups, speedups, versus


class Verdict(Enum):
    MET = "met"
    MISSED = "**missed**"
    INCOMPLETE = "met where measured"
    NOT_MEASURED = "not measured"


@dataclass(frozen=True)
class Figures:
    """One figure for each program. They are incomplete if a program or a rival dropped out."""

    values: dict[str, float]
    complete: bool
    show: Callable[[float], str] = units.ratio
    mean: Callable[[Iterable[float]], float] = geometric_mean


@dataclass(frozen=True)
class Target:
    work: str
    goal: str
    figures: Figures
    bound: float
    is_ceiling: bool = False
    on_mean: bool = False

    def outcome(self) -> tuple[str, Verdict]:
        """The deciding figure, which is the mean or else the worst program's, and the verdict."""
        values = self.figures.values
        if not values:
            return "", Verdict.NOT_MEASURED
        if self.on_mean:
            figure, origin = self.figures.mean(values.values()), f"mean of {len(values)}"
        else:
            worst = (max if self.is_ceiling else min)(values, key=values.__getitem__)
            figure, origin = values[worst], f"worst of {len(values)}: {worst}"
        shown = f"{self.figures.show(figure)} ({origin})"
        if figure > self.bound if self.is_ceiling else figure < self.bound:
            return shown, Verdict.MISSED
        return shown, Verdict.MET if self.figures.complete else Verdict.INCOMPLETE


def all_targets(findings: Findings) -> list[Target]:
    results = findings.results
    return [*_tape_targets(results),
            *_face_and_reg_targets(results),
            *_array_targets(in_groups(results, Group.WHOLE)),
            *_large_targets(in_groups(results, Group.LARGE)),
            *_translation_targets(in_groups(results, Group.TRANSLATED)),
            *_startup_targets(in_groups(results, Group.HELLO), findings.embedded_rates),
            *_growth_targets(in_groups(results, Group.COMPILE)),
            *_shape_targets(results),
            *_tool_targets(findings),
            _engine_target(results)]


def _tape_targets(results: list[Result]) -> list[Target]:
    outside, compiled = "outside Brainfuck programs", "programs that compilers wrote"
    targets = []
    for group, title, comparison, mean, least in (
            (Group.OUTSIDE, outside, names.TAPE_INTERPRETERS, 2.5, 1.4),
            (Group.OUTSIDE, outside, names.TAPE_JITS, 2, 1),
            (Group.COMPILED, compiled, names.TAPE_INTERPRETERS, 3, None),
            (Group.COMPILED, compiled, names.TAPE_JITS, 3, 1.4)):
        work = f"{title}, {comparison.subject}"
        rivals = " and ".join(f"`{rival}`" for rival in comparison.rivals)
        speed = _speed(in_groups(results, group), comparison)
        targets.append(Target(work, f"{mean}× the speed of the faster of {rivals}", speed, mean,
                              on_mean=True))
        if least:
            targets.append(Target(work, f"{least}× that speed on each", speed, least))
    return targets


def _face_and_reg_targets(results: list[Result]) -> list[Target]:
    twinned = in_groups(results, Group.FACE, Group.REG)
    face2018 = [result for result in twinned if result.program.language == "face2018"]
    threaded, lua = "face and reg programs, eso threaded", _speed(twinned, names.LUA_TWIN)
    auto, c = "face and reg programs, eso auto", _speed(twinned, names.C_TWIN)
    return [
        Target(threaded, "2.25× the speed of the Lua twin under `luajit -joff`", lua, 2.25,
               on_mean=True),
        Target(threaded, "1.25× the speed of the Lua twin on each", lua, 1.25),
        Target(auto, "0.8× the speed of the C twin at `gcc -O2`", c, 0.8, on_mean=True),
        Target(auto, "0.4× the speed of the C twin on each", c, 0.4),
        Target("face2018 programs, eso threaded", "15× the speed of the reference on each",
               _speed(face2018, names.FACE_REFERENCE), 15),
        Target("self-modifying programs, eso threaded", "the speed of the reference on each",
               _speed(in_groups(results, Group.SELF_MODIFYING), names.FACE_REFERENCE), 1),
    ]


def _array_targets(whole: list[Result]) -> list[Target]:
    return [Target("whole programs with arrays, eso auto",
                   f"{mean}× the speed of the C twin at `{comparison.rival_title}`",
                   _speed(whole, comparison), mean, on_mean=True)
            for comparison, mean in ((names.C_TWIN, 1), (names.NATIVE_C_TWIN, 0.7))]


def _large_targets(large: list[Result]) -> list[Target]:
    """A run is a long one if its twin takes a fifth of a second."""
    long = [result for result in large if names.GCC in result.measurements
            and result.measurements[names.GCC].seconds >= 0.2]
    short = [result for result in large if result not in long]
    goal = "× the speed of the C twin"
    targets = [Target("long runs of large programs, eso threaded", f"0.12{goal}",
                      _speed(long, names.THREADED_C_TWIN), 0.12, on_mean=True)]
    for length, runs, mean, least in ("long", long, 0.5, 0.25), ("short", short, 0.2, 0.06):
        work, speed = f"{length} runs of large programs, eso auto", _speed(runs, names.C_TWIN)
        targets += [Target(work, f"{mean}{goal}", speed, mean, on_mean=True),
                    Target(work, f"{least}{goal} on each", speed, least)]
    return targets


def _translation_targets(translated: list[Result]) -> list[Target]:
    def speed(*originals: str) -> Figures:
        return _speed([result for result in translated if result.program.source.stem in originals],
                      names.TRANSLATION)

    return [
        Target("Mandelbrot and Counter in translation, eso auto",
               "0.667× the speed of the original on each", speed("Mandelbrot", "Counter"), 1 / 1.5),
        *(Target(f"{name} in translation, eso auto", "0.1× the speed of the original", speed(name),
                 0.1) for name in ("Long", "Hanoi")),
    ]


def _startup_targets(hello: list[Result], rates: dict[str, float]) -> list[Target]:
    peaks = {result.program.label: float(result.measurements[names.THREADED].peak_bytes)
             for result in hello if names.THREADED in result.measurements}
    work = "hello world in each language, eso threaded"
    return [
        Target(work, "the speed of `lua5.4 -e ''`",
               _speed(hello, versus(names.THREADED, names.EMPTY_LUA)), 1),
        Target(work, "under 5 MB", Figures(peaks, len(peaks) == len(hello), units.memory),
               5 * units.MEGABYTE, is_ceiling=True),
        Target("hello world in each language, embedded", "50,000 runs a second, each in a new VM",
               Figures(rates, len(rates) == len(HELLO_FILES), units.rate), 50_000),
    ]


def _growth_targets(compiled: list[Result]) -> list[Target]:
    """Both figures are for each byte of source: 1 if the cost grows just as the source does."""
    whole = _speed(compiled, versus(names.LONG_SOURCE, names.SHORT_SOURCE))
    speed = {label: GROWTH * ratio for label, ratio in whole.values.items()}
    memory = {result.program.label: (GROWTH * result.measurements[names.SHORT_SOURCE].peak_bytes
                                     / result.measurements[names.LONG_SOURCE].peak_bytes)
              for result in compiled if not result.failures}
    work = "a source ten times as long, in each language"
    return [
        Target(work, "0.833× the bytes compiled in a second", Figures(speed, whole.complete),
               GROWTH / 12),
        Target(work, "0.833× the bytes compiled in a megabyte of memory",
               Figures(memory, whole.complete), GROWTH / 12),
    ]


def _shape_targets(results: list[Result]) -> list[Target]:
    shapes, sessions = in_groups(results, Group.SHAPES), in_groups(results, Group.SESSIONS)
    room = {result.program.label: ((2 * result.measurements[names.INTERPRETER].seconds + 0.005)
                                   / result.measurements[names.AUTO].seconds)
            for result in shapes if not result.failures}
    growth = {large.program.label: (GROWTH * small.measurements[names.REPL].seconds
                                    / large.measurements[names.REPL].seconds)
              for small, large in zip(sessions[::2], sessions[1::2])
              if not small.failures and not large.failures}
    return [
        Target("hard shapes, eso auto", "at most twice the interpreter's time, plus 5 ms",
               Figures(room, len(room) == len(shapes)), 1),
        Target("a REPL session ten times as long", "0.667× the lines in a second",
               Figures(growth, 2 * len(growth) == len(sessions)), GROWTH / 15),
    ]


def _tool_targets(findings: Findings) -> list[Target]:
    debugged = [result for result in findings.results if result.program.is_debugged]
    browsed = in_groups(findings.results, Group.OUTSIDE, Group.FACE, Group.REG)
    backs = Figures(findings.back_seconds, len(findings.back_seconds) == len(debugged),
                    units.duration)
    work, goal = "Hanoi, Mandelbrot, face and reg programs", "0.333× the speed of eso threaded"
    return [
        Target(f"{work}, --profile", f"{goal} on each", _speed(debugged, names.PROFILING), 1 / 3),
        Target(f"{work}, /continue", f"{goal} on each", _speed(debugged, names.DEBUGGING), 1 / 3),
        Target(f"{work}, /continue with a watch", f"{goal} on each",
               _speed(debugged, names.WATCHING), 1 / 3),
        Target(f"{work}, /back", "an answer within 0.1 s", backs, 0.1, is_ceiling=True),
        Target("outside Brainfuck, face and reg programs, in the browser", goal,
               _speed(browsed, names.BROWSING), 1 / 3, on_mean=True),
        Target("outside Brainfuck, face and reg programs, in the browser", f"{goal} on each",
               _speed(browsed, names.BROWSING), 1 / 3),
    ]


def _engine_target(results: list[Result]) -> Target:
    on_both = [result for result in results
               if result.program.group not in (Group.COMPILE, Group.TRANSLATED, Group.SHAPES,
                                               Group.SESSIONS)]
    return Target("every program, eso auto", "0.952× the speed of eso threaded on each",
                  _speed(on_both, names.ENGINES), 1 / 1.05)


def _speed(results: list[Result], comparison: Comparison) -> Figures:
    complete = all(name in result.measurements
                   for result in results for name in (comparison.subject, *comparison.rivals))
    return Figures(speedups(results, comparison), complete, mean=comparison.mean)
