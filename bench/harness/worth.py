"""The command line of bench/worth: how much slower programs are without each optimization."""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from statistics import geometric_mean, median

from .programs import (PROJECT, Group, Program, large_programs, outside_programs, own_programs,
                       user_program)
from .translate import translated_programs

ENGINES = ("auto", "threaded")
NOISE = 1.05  # A smaller loss is not timed again.
MOST_SLOWDOWN = 8  # A run is cut off there.
SHORTEST_ROUND = 0.03  # In seconds. A shorter run is repeated.


@dataclass(frozen=True)
class Subject:
    """One program on one engine."""

    esovm: Path
    program: Program
    engine: str

    def _run(self, options: list[str]) -> tuple[float, list[str]]:
        program = self.program
        cells = [] if program.cell_bits == 8 else ["--cell-bits", str(program.cell_bits)]
        with open(program.input or os.devnull, "rb") as stdin:
            start = time.perf_counter()
            run = subprocess.run([self.esovm, "-w", "--engine", self.engine, *options,
                                  *program.options, "--lang", program.language, *cells,
                                  program.source], stdin=stdin,
                                 stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, check=False)
            return time.perf_counter() - start, run.stderr.decode(errors="replace").split()

    def _best(self, options: list[str]) -> float:
        times: list[float] = []
        while sum(times) < SHORTEST_ROUND:
            times.append(self._run(options)[0])
        return min(times)

    def slowdowns(self, only: list[str] | None) -> dict[str, float]:
        """For each optimization that the program gets."""
        seconds, applied = self._run(["--list-applied"])
        limit = ["--timeout", f"{MOST_SLOWDOWN * seconds + SHORTEST_ROUND:.3f}"]
        options = {name: [*limit, "--without", name] for name in applied
                   if not only or name in only}
        times = {name: self._best(words) for name, words in options.items()}
        # Most of those runs lose nothing, so they tell the usual time better than one more would.
        usual = median([seconds, self._best(limit), *sorted(times.values())[:len(times) * 2 // 3]])
        for name, words in options.items():
            if NOISE < times[name] / usual < 2:
                times[name] = min(times[name], self._best(words))
        print(f"{self.program.label}, {self.engine}:",
              *(f"{name} {times[name] / usual:.2f}" for name in times), file=sys.stderr)
        return {name: taken / usual for name, taken in times.items()}


def table(slowdowns: dict[Subject, dict[str, float]]) -> str:
    """For each engine: the set whose mean loses most, and the program that does."""
    sets: dict[tuple[str, Group], list[Subject]] = defaultdict(list)
    for subject in slowdowns:
        sets[subject.engine, subject.program.group].append(subject)
    lines = ["| without | " + " | ".join(f"{engine}: set | program" for engine in ENGINES) + " |",
             "|---" * (1 + 2 * len(ENGINES)) + "|"]
    for name in sorted({name for found in slowdowns.values() for name in found}):
        cells = [f"`{name}`"]
        for engine in ENGINES:
            means = [(geometric_mean(slowdowns[subject].get(name, 1) for subject in subjects),
                      group.value) for (own, group), subjects in sets.items() if own == engine]
            singles = [(found[name], subject.program.name) for subject, found in slowdowns.items()
                       if subject.engine == engine and name in found]
            cells += ["{:.2f}× {}".format(*max(losses)) if singles else ""
                      for losses in (means, singles)]
        lines.append("| " + " | ".join(cells) + " |")
    return "\n".join(lines)


def main() -> int:
    parser = argparse.ArgumentParser(
        prog="bench/worth",
        description="Print how many times as long programs take without each optimization.")
    add = parser.add_argument
    add("files", nargs="*", type=Path, metavar="FILE", help="programs besides the benchmark's own")
    add("--bin", type=Path, default=PROJECT / "build" / "bin", metavar="DIR",
        help="the folder of esovm (default: build/bin)")
    add("--programs", type=Path, metavar="DIR", help="as for bench/run")
    add("--compiled", type=Path, metavar="DIR", help="as for bench/run")
    add("--large", type=Path, metavar="DIR", help="as for bench/run")
    add("--only", action="append", metavar="NAME", help="only this optimization; may be repeated")
    add("--jobs", type=int, default=1, metavar="N", help="how many programs to time at once")
    options = parser.parse_intermixed_args()
    with tempfile.TemporaryDirectory(prefix="eso-bench-") as folder:
        scratch = Path(folder)
        programs = [user_program(file, 8) for file in options.files]
        if options.programs:
            programs += outside_programs(options.programs)
            programs += translated_programs(options.programs, scratch)
        if options.compiled:
            programs += outside_programs(options.compiled, Group.COMPILED)
        if options.large:
            programs += large_programs(options.large)
        subjects = [Subject(options.bin / "esovm", program, engine)
                    for program in programs + own_programs(scratch) for engine in ENGINES]
        with ThreadPoolExecutor(options.jobs) as pool:
            found = pool.map(partial(Subject.slowdowns, only=options.only), subjects)
            print(table(dict(zip(subjects, found))))
    return 0
