"""Runs the chosen programs one after another, and shows progress on standard error."""

import subprocess
import sys
from pathlib import Path

from . import units
from .contestants import Roster
from .programs import GREETING, Group, Program
from .results import DEBUGGER, Findings, Result
from .rewinding import slowest_back
from .timing import Stopwatch

EMBEDDED_RUNNER = "eso-bench-embedded"


def run_suite(programs: list[Program], roster: Roster, stopwatch: Stopwatch) -> Findings:
    findings = Findings()
    for number, program in enumerate(programs, 1):
        print(f"[{number}/{len(programs)}] {program.label}: ", end="", file=sys.stderr, flush=True)
        result = stopwatch.measure(program, roster.contestants(program))
        print(_one_line(result), file=sys.stderr)
        findings.results.append(result)
        if DEBUGGER in result.measurements:
            findings.back_seconds[program.label] = slowest_back(roster.debugger(program))
    findings.notes += [f"{peer} was not found." for peer in sorted(roster.missing)]
    if hello := [program for program in programs if program.group is Group.HELLO]:
        _measure_embedded(findings, hello, roster.bin_folder / EMBEDDED_RUNNER)
    return findings


def _one_line(result: Result) -> str:
    times = [f"{name} {units.duration(measured.seconds)}"
             for name, measured in result.measurements.items()]
    return ", ".join(times + [f"{name} {reason}" for name, reason in result.failures.items()])


def _measure_embedded(findings: Findings, hello: list[Program], runner: Path) -> None:
    if not runner.exists():
        findings.notes.append(f"{EMBEDDED_RUNNER} was not found, so nothing ran embedded.")
        return
    for program in hello:
        run = subprocess.run([runner, program.source, GREETING], stdout=subprocess.PIPE,
                             text=True, check=False)
        if run.returncode == 0:
            findings.embedded_rates[program.name] = float(run.stdout)
        else:
            findings.notes.append(f"{program.label}: {EMBEDDED_RUNNER} failed.")
