"""The command line of bench/run."""

import argparse
import shutil
import sys
import tempfile
from pathlib import Path

from .chart import speed_chart
from .contestants import Roster
from .generated import generated_programs
from .machine import describe_machine
from .programs import (LANGUAGES, PROJECT, Group, Program, hello_programs, large_programs,
                       outside_programs, own_programs, user_program)
from .report import full_report, summary
from .results import Findings
from .shapes import shaped_programs
from .suite import run_suite
from .timing import REQUIRED_TOOLS, Stopwatch
from .translate import TranslationError, translated_programs

INTERRUPTED_STATUS = 130


def main() -> int:
    parser = _parser()
    options = parser.parse_args()
    if problem := _find_problem(options):
        parser.error(problem)
    try:
        with tempfile.TemporaryDirectory(prefix="eso-bench-") as folder:
            scratch = Path(folder)
            programs = _choose_programs(options, scratch)
            if not programs:
                parser.error("--only matches no program")
            options.output.mkdir(parents=True, exist_ok=True)
            roster = Roster(options.bin, options.baseline, options.peers, options.all_peers,
                            scratch)
            findings = run_suite(programs, roster,
                                 Stopwatch(scratch, options.time_limit, options.runs))
        _publish(findings, options)
    except (OSError, TranslationError) as error:
        sys.exit(f"{parser.prog}: {error}")
    except KeyboardInterrupt:
        print(file=sys.stderr)
        return INTERRUPTED_STATUS
    return 1 if findings.eso_failed else 0


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="bench/run",
        description="Time eso beside its peers, check every output, and write tables and a chart.",
        epilog="The exit status is 1 if eso fails on a program. A missed target doesn't change it.")
    add = parser.add_argument
    add("files", nargs="*", type=Path, metavar="FILE",
        help="your own programs, timed in place of the suite; beside NAME.b, NAME.in is its input, "
             "NAME.out its output, and NAME.c and NAME.lua its twins")
    add("--bin", type=_absolute, default=PROJECT / "build" / "bin", metavar="DIR",
        help="the folder of esoc and esovm (default: build/bin)")
    add("--baseline", type=_absolute, metavar="DIR", help="another build of eso to compare with")
    add("--programs", type=_absolute, metavar="DIR",
        help="more Brainfuck programs: an index.tsv there has the columns name, bits and "
             "benchmark (yes or no); Mandelbrot.b, Counter.b, Long.b and Hanoi.b also run in "
             "translation")
    add("--compiled", type=_absolute, metavar="DIR",
        help="a folder like that of --programs, with programs that compilers wrote")
    add("--large", type=_absolute, metavar="DIR",
        help="large face and reg programs: an index.tsv there has the columns name, file, "
             "language, options, input and twin, which is their C as built by gcc -O2")
    add("--peers", type=_absolute, metavar="DIR", help="where to look for peers before PATH")
    add("--all-peers", action="store_true", help="add the slow ones: beef, bffsree and lua5.4")
    add("--only", action="append", metavar="TEXT",
        help="only programs whose label holds TEXT, such as reg/ or collatz; may be repeated")
    add("--runs", type=int, metavar="N",
        help="rounds of each command after its checked run (default: fewer the slower it is)")
    add("--time-limit", type=float, default=60, metavar="SECONDS",
        help="leave out a contestant that takes longer on a program (default: 60)")
    add("--cell-bits", type=int, choices=(8, 16, 32, 64), default=8,
        help="the cell width of your own tape programs (default: 8)")
    add("-o", "--output", type=Path, default=PROJECT / "build" / "bench-results", metavar="DIR",
        help="the folder for results.md and speed.svg (default: build/bench-results)")
    return parser


def _absolute(path: str) -> Path:
    return Path(path).resolve()


def _find_problem(options: argparse.Namespace) -> str | None:
    for tool in REQUIRED_TOOLS:
        if not shutil.which(tool):
            return f"the command '{tool}' is needed; Debian's package has the same name"
    for folder in options.bin, options.baseline:
        if folder and not shutil.which(folder / "esovm"):
            return f"no esovm in {folder}"
    for file in options.files:
        if not file.is_file():
            return f"{file}: no such file"
        if file.suffix.lower() not in LANGUAGES:
            return f"{file}: the extension must be one of {', '.join(LANGUAGES)}"
    if options.time_limit <= 0 or (options.runs is not None and options.runs <= 0):
        return "--runs and --time-limit must be positive"
    return None


def _choose_programs(options: argparse.Namespace, scratch: Path) -> list[Program]:
    if options.files:
        programs = [user_program(file, options.cell_bits) for file in options.files]
    else:
        programs = []
        if folder := options.programs:
            programs += outside_programs(folder) + translated_programs(folder, scratch)
        if options.compiled:
            programs += outside_programs(options.compiled, Group.COMPILED)
        if options.large:
            programs += large_programs(options.large)
        programs += own_programs(scratch) + hello_programs() + generated_programs(scratch)
        programs += shaped_programs(scratch)
    return [program for program in programs
            if not options.only or any(text in program.label for text in options.only)]


def _publish(findings: Findings, options: argparse.Namespace) -> None:
    machine = describe_machine(options.bin / "esovm")
    caption = (f"Whole-process times on {machine['processor']}. The scale is logarithmic, "
               "and to the right of 1× eso is the faster.")
    files = {"results.md": full_report(findings, machine),
             "speed.svg": speed_chart(findings.results, caption)}
    print(f"\n{summary(findings)}\n")
    for name, text in files.items():
        path = options.output / name
        if text:
            path.write_text(text, encoding="utf-8")
            print(f"Wrote {path}")
        else:
            path.unlink(missing_ok=True)  # An older chart wouldn't match the new tables.
