"""How long the debugger takes to go back, at places all through a run."""

import re
import subprocess
import time
from typing import IO

from .contestants import Contestant

PLACES = 8
STOP = re.compile(rb"(?:the program ended with status \d+|:\d+:\d+:) after (\d+) commands?$")


def slowest_back(debugger: Contestant) -> float:
    """From the end, it goes back by one command, by a share of the run, and so on."""
    assert debugger.script
    with subprocess.Popen(debugger.command, stdin=subprocess.PIPE,
                          stdout=subprocess.PIPE) as process:
        assert process.stdin and process.stdout
        commands, answers = process.stdin, process.stdout

        def ask(command: str) -> tuple[float, int]:
            start = time.perf_counter()
            commands.write(command.encode())
            commands.flush()
            now = _await_stop(answers)
            return time.perf_counter() - start, now

        _await_stop(answers)
        _, total = ask(debugger.script.read_text())
        slowest = max(ask(f"back {count}\n")[0] for count in (1, total // PLACES + 1) * PLACES)
        process.communicate()
    return slowest


def _await_stop(answers: IO[bytes]) -> int:
    """Returns how many commands have run."""
    return next(int(found[1]) for line in answers if (found := STOP.search(line)))
