"""The findings as Markdown."""

from collections.abc import Callable, Iterable, Sequence

from . import results as names
from . import units
from .programs import Group
from .results import Findings, Measurement, Result, in_groups, speedups, versus
from .targets import Verdict, all_targets

TITLES = {
    Group.OUTSIDE: "Outside Brainfuck programs",
    Group.COMPILED: "Brainfuck programs that compilers wrote",
    Group.LARGE: "Large face and reg programs",
    Group.TRANSLATED: "Outside Brainfuck programs, translated into reg and face",
    Group.TAPE: "Our Brainfuck and Facefuck programs",
    Group.FACE: "face programs",
    Group.REG: "reg programs",
    Group.WHOLE: "Whole programs with arrays",
    Group.ARRAYS: "Array loops",
    Group.SELF_MODIFYING: "Self-modifying face programs",
    Group.USER: "Your programs",
    Group.HELLO: "Hello world",
    Group.COMPILE: "Compiling generated sources",
    Group.SHAPES: "Shapes that are hard on the optimizer",
    Group.SESSIONS: "Long REPL sessions",
}

# A table of ratios has a column for each of these whose contestants ran.
COMPARISONS = (
    names.TAPE_INTERPRETERS,
    names.TAPE_JITS,
    names.LUA_TWIN,
    versus(names.AUTO, names.LUAJIT),
    names.C_TWIN,
    names.NATIVE_C_TWIN,
    names.THREADED_C_TWIN,
    names.FACE_REFERENCE,
    names.TRANSLATION,
    versus(names.THREADED, names.EMPTY_LUA),
    names.ENGINES,
    names.OPTIMIZING,
    names.PROFILING,
    names.DEBUGGING,
    names.WATCHING,
    names.BROWSING,
    names.UNDER_NODE,
    versus(names.THREADED, names.BASELINE_THREADED),
    versus(names.AUTO, names.BASELINE_AUTO),
    versus(names.SHORT_SOURCE, names.LONG_SOURCE),
)

ABSENT = "–"
LEGEND = ("Ratios are speeds, so above 1 eso is the faster, and a target is the least to reach. "
          "Means are geometric, and against the tape's peers no program counts for over 10×. "
          "eso starts from source, while the C twins are compiled beforehand. "
          "In Chromium the time is from compiling to the end, without the browser's own start. "
          "The face reference runs the same commented files, and its jumps search through them.")


def full_report(findings: Findings, machine: dict[str, str]) -> str:
    parts = ["# Benchmark results", "## Targets", LEGEND, target_table(findings)]
    for group, title in TITLES.items():
        if results := in_groups(findings.results, group):
            parts += [f"## {title}", *_group_tables(results)]
    if findings.embedded_rates:
        rows = [(name, units.rate(rate)) for name, rate in findings.embedded_rates.items()]
        parts += ["## Hello world in one process", table(["language", "runs a second"], rows)]
    if notes := left_out(findings):
        parts += ["## Left out", "\n".join(f"- {note}" for note in notes)]
    parts += ["## Machine", table(["part", "description"], machine.items(), text_columns=2)]
    return "\n\n".join(parts) + "\n"


def summary(findings: Findings) -> str:
    """For the terminal: the targets if any apply, and what was left out."""
    user_results = in_groups(findings.results, Group.USER)
    tables = _group_tables(user_results) if user_results else [target_table(findings, False)]
    return "\n\n".join([*tables, "\n".join(left_out(findings))]).rstrip()


def target_table(findings: Findings, with_unmeasured: bool = True) -> str:
    rows = []
    for target in all_targets(findings):
        figure, verdict = target.outcome()
        if with_unmeasured or verdict is not Verdict.NOT_MEASURED:
            rows.append((target.work, target.goal, figure or ABSENT, verdict.value))
    return table(["work", "target", "measured", "verdict"], rows, text_columns=4)


def left_out(findings: Findings) -> list[str]:
    return findings.notes + [f"{result.program.label}: {name} {reason}."
                             for result in findings.results
                             for name, reason in result.failures.items()]


def table(header: Sequence[str], rows: Iterable[Sequence[str]], text_columns: int = 1) -> str:
    """Columns after the first `text_columns` hold figures, and are set to the right."""
    rule = ["---" if column < text_columns else "--:" for column in range(len(header))]
    return "\n".join(f"| {' | '.join(row)} |" for row in (header, rule, *rows))


def _group_tables(results: list[Result]) -> list[str]:
    return [
        "Time, for the whole process:",
        _measurement_table(results, lambda measured: units.duration(measured.seconds)),
        "Speed ratios, where above 1 the first named is the faster:",
        _ratio_table(results),
        "Peak memory:",
        _measurement_table(results, lambda measured: (units.memory(measured.peak_bytes)
                                                      if measured.peak_bytes else ABSENT)),
    ]


def _measurement_table(results: list[Result], show: Callable[[Measurement], str]) -> str:
    columns = list(dict.fromkeys(name for result in results for name in result.measurements))
    rows = [[result.program.name,
             *(show(result.measurements[name]) if name in result.measurements else ABSENT
               for name in columns)]
            for result in results]
    return table(["program", *columns], rows)


def _ratio_table(results: list[Result]) -> str:
    columns = {comparison: ratios
               for comparison in COMPARISONS if (ratios := speedups(results, comparison))}
    rows = [[result.program.name,
             *(units.ratio(ratios[result.program.label]) if result.program.label in ratios
               else ABSENT for ratios in columns.values())]
            for result in results]
    means = [f"**{units.ratio(comparison.mean(ratios.values()))}**"
             for comparison, ratios in columns.items()]
    return table(["program", *(comparison.title for comparison in columns)],
                 [*rows, ["**geometric mean**", *means]])
