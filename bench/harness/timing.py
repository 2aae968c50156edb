"""Checks and times the contestants on one program."""

import json
import math
import os
import shlex
import signal
import subprocess
import time
from dataclasses import dataclass, replace
from pathlib import Path

from .contestants import Contestant
from .programs import Program, digest
from .results import Measurement, Result

REQUIRED_TOOLS = ("hyperfine", "time")

MOST_ROUNDS = 5
SECONDS_FOR_ROUNDS = 1.5
STARTUP_SECONDS = 0.008
STARTUP_ROUNDS = 15
SINGLE_RUN_SECONDS = 3.0
BATCH_SECONDS = 0.1
STARTS_TIMED = 5
LEAST_SECONDS = 0.001
LARGEST_BATCH = 100


class RunFailed(Exception):
    """Its message completes a sentence that starts with the contestant's name."""


def rounds_for(seconds: float) -> int:
    """How many rounds a command takes part in after its checked run."""
    if seconds > SINGLE_RUN_SECONDS:
        return 0
    if seconds < STARTUP_SECONDS:  # Nearly all of it is the kernel's work, which varies most.
        return STARTUP_ROUNDS
    return min(MOST_ROUNDS, math.ceil(SECONDS_FOR_ROUNDS / seconds))


def batch_for(seconds: float) -> int:
    """How many runs make one round: short commands need many before the best one settles."""
    return min(LARGEST_BATCH, math.ceil(BATCH_SECONDS / seconds))


@dataclass(frozen=True)
class Stopwatch:
    scratch: Path
    time_limit: float
    fixed_rounds: int | None

    def measure(self, program: Program, contestants: list[Contestant]) -> Result:
        """Contestants take turns, so that a slow spell of the machine falls on all of them."""
        result = self._check_all(program, contestants)
        rounds = {name: self.fixed_rounds or rounds_for(first.seconds)
                  for name, first in result.measurements.items()}
        # Such a one is slow to start.
        rounds |= {contestant.name: 1 for contestant in contestants if contestant.times_itself}
        for turn in range(max(rounds.values(), default=0)):
            for contestant in contestants:
                if contestant.name in result.measurements and turn < rounds[contestant.name]:
                    self._improve(result, contestant)
        for contestant in contestants:
            if contestant.start and (whole := result.measurements.get(contestant.name)):
                rest = whole.seconds - self._hyperfine(contestant.start, None, STARTS_TIMED)
                result.measurements[contestant.name] = Measurement(max(rest, LEAST_SECONDS),
                                                                   whole.peak_bytes)
        return result

    def _check_all(self, program: Program, contestants: list[Contestant]) -> Result:
        """Where no output is on file, the first contestant's is the one to match."""
        result, expected = Result(program), program.expected_digest
        for contestant in contestants:
            try:
                if contestant.obstacle:
                    raise RunFailed(contestant.obstacle)
                measurement, output = self._checked_run(contestant, program)
                expected = expected or output
                if contestant.output_is_checked and output != expected:
                    raise RunFailed("printed the wrong output")
                result.measurements[contestant.name] = measurement
            except RunFailed as failure:
                result.failures[contestant.name] = str(failure)
        return result

    def _checked_run(self, contestant: Contestant, program: Program) -> tuple[Measurement, str]:
        """Returns the output's digest too."""
        output, peak = self.scratch / "output", self.scratch / "peak"
        # A child of Python would inherit Python's peak memory. GNU time is small.
        watched = ["time", "--format=%M", f"--output={peak}", *contestant.command]
        seconds, messages = _run(watched, contestant.script or program.input, output,
                                 self.time_limit)
        if contestant.times_itself:
            return Measurement(float(messages.split()[-1]), 0), digest(output.read_bytes())
        return Measurement(seconds, int(peak.read_text()) * 1024), digest(output.read_bytes())

    def _improve(self, result: Result, contestant: Contestant) -> None:
        best = result.measurements[contestant.name]
        try:
            if contestant.times_itself:
                seconds = self._checked_run(contestant, result.program)[0].seconds
            else:
                seconds = self._hyperfine(contestant.command,
                                          contestant.script or result.program.input,
                                          batch_for(best.seconds))
        except RunFailed as failure:
            del result.measurements[contestant.name]
            result.failures[contestant.name] = f"{failure} in a later run"
        else:
            result.measurements[contestant.name] = replace(best, seconds=min(best.seconds, seconds))

    def _hyperfine(self, command: list[str], input_file: Path | None, runs: int) -> float:
        if input_file:  # hyperfine has no --input before version 1.16.
            command = ["sh", "-c", 'exec "$@" < "$0"', str(input_file), *command]
        report = self.scratch / "hyperfine.json"
        _run(["hyperfine", "-N", "--style=none", f"--runs={runs}", f"--export-json={report}",
              shlex.join(command)], None, Path(os.devnull), self.time_limit * runs)
        return float(json.loads(report.read_text())["results"][0]["min"])


def _run(command: list[str], input_file: Path | None, output: Path,
         limit: float) -> tuple[float, bytes]:
    """Returns the seconds taken, and the messages. It gets a process group, so that all can end."""
    with open(input_file or os.devnull, "rb") as stdin, open(output, "wb") as stdout:
        start = time.perf_counter()
        with subprocess.Popen(command, stdin=stdin, stdout=stdout, stderr=subprocess.PIPE,
                              start_new_session=True) as process:
            try:
                _, messages = process.communicate(timeout=limit)
            except subprocess.TimeoutExpired:
                raise RunFailed(f"took more than {limit:g} s") from None
            finally:
                if process.poll() is None:
                    os.killpg(process.pid, signal.SIGKILL)
        seconds = time.perf_counter() - start
    if process.returncode != 0:
        raise RunFailed(f"ended with status {process.returncode}")
    return seconds, messages
