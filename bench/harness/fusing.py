"""Chooses the threaded VM's superinstructions from how often programs run their Ops in a row.

It starts with a handler for each form, and again and again joins the two handlers that most often
follow each other. Each program has the same say, and what many programs run counts for more than
what a few run often. Then it adds every pair of forms that any program runs, which is what most
helps those that have had no say.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

LONGEST_SEQUENCE = 6
FEWEST_RUNS = 1_000_000  # Of Ops, for a program to have a say.
LEAST_SHARE = 1e-5  # Of a program's Ops; colder ones are left out.
LEAST_SHARE_TO_SPIN = 0.002
FEWEST_PROGRAMS = 2  # That must run a sequence of more than two forms.
JOINS_PER_ROUND = 8

Sequence = tuple[str, ...]


@dataclass(frozen=True)
class Op:
    form: str
    runs: float  # As a share of its program's.
    falls: float  # The part of those in which it went on to the next.
    spin: int  # How far back it jumps, if it ends a walk.


Row = list[Op]  # Each but the last goes on to the next, at least at times.
Profile = list[Row]


def read_profile(messages: str) -> Profile:
    """From what a build with ESO_COUNT_OPS writes to standard error."""
    lines = [line.split()[1:] for line in messages.splitlines() if line.startswith("op ")]
    total = sum(int(line[1]) for line in lines)
    if total < FEWEST_RUNS:
        return []
    rows: Profile = [[]]
    for form, runs, falls, spin in lines:
        if int(runs) / total >= LEAST_SHARE:
            rows[-1].append(Op(form, int(runs) / total, int(falls) / total, int(spin)))
        if int(falls) / total < LEAST_SHARE:
            rows.append([])
    return [row for row in rows if row]


def _spin_at_end(row: Row) -> Sequence:
    if row[-1].form != "WALK" or not 0 < row[-1].spin < min(len(row), LONGEST_SEQUENCE):
        return ()
    return (*(op.form for op in row[-1 - row[-1].spin:-1]), "SPIN")


def choose_spins(profiles: list[Profile]) -> list[Sequence]:
    """A spin is a handler for a whole walk."""
    shares: defaultdict[Sequence, float] = defaultdict(float)
    for profile in profiles:
        for row in profile:
            shares[_spin_at_end(row)] += row[-1].runs
    return sorted(spin for spin, share in shares.items() if spin and share >= LEAST_SHARE_TO_SPIN)


def without_spins(profile: Profile, spins: list[Sequence]) -> Profile:
    return [row[:-len(spin)] if (spin := _spin_at_end(row)) in spins else row for row in profile]


def _handlers(row: Row, chosen: set[Sequence]) -> list[Sequence]:
    """For each Op, the one that vm/backends/threaded/handlers.c gives it."""
    forms = [op.form for op in row]
    handlers: list[Sequence] = [()] * len(row)
    needed = [0] * (len(row) + 1)
    for first in reversed(range(len(row))):
        for end in range(first + 1, min(first + LONGEST_SEQUENCE, len(row)) + 1):
            sequence = tuple(forms[first:end])
            if end == first + 1 or (sequence in chosen and 1 + needed[end] <= needed[first]):
                handlers[first], needed[first] = sequence, 1 + needed[end]
    return handlers


def _dispatches(row: Row,
                chosen: set[Sequence]) -> Iterator[tuple[Sequence, Sequence, float, float]]:
    """Each handler and the next, with how often it runs, and how often it goes on to that."""
    handlers = _handlers(row, chosen) + [()]
    entries = [op.runs - (row[i - 1].falls if i else 0) for i, op in enumerate(row)] + [0]
    for first in range(len(row)):
        end = first + len(handlers[first])
        onward = entries[first] * math.prod(op.falls / op.runs for op in row[first:end])
        entries[end] += onward
        yield handlers[first], handlers[end], entries[first], onward


def dispatch_share(profile: Profile, chosen: set[Sequence]) -> float:
    """How many dispatches there are for each Op that runs."""
    return sum(runs for row in profile for _, _, runs, _ in _dispatches(row, chosen))


def _gains(profile: Profile, chosen: set[Sequence]) -> dict[Sequence, float]:
    gains: defaultdict[Sequence, float] = defaultdict(float)
    for row in profile:
        for handler, following, _, onward in _dispatches(row, chosen):
            joined = handler + following
            if following and onward > 0 and len(joined) <= LONGEST_SEQUENCE:
                gains[joined] += onward
    return gains


def choose_sequences(profiles: list[Profile], count: int) -> list[Sequence]:
    """So many by joining, the most useful first, and then the other pairs."""
    chosen: list[Sequence] = []
    while len(chosen) < count:
        worth: dict[Sequence, list[float]] = {}
        for profile in profiles:
            for sequence, gain in _gains(profile, set(chosen)).items():
                worth.setdefault(sequence, []).append(math.sqrt(gain))
        best = sorted((sequence for sequence, gains in worth.items()
                       if len(sequence) == 2 or len(gains) >= FEWEST_PROGRAMS),
                      key=lambda sequence: (-sum(worth[sequence]), sequence))
        if not best:
            break
        chosen += best[:min(JOINS_PER_ROUND, count - len(chosen))]
    pairs = {pair for profile in profiles for pair in _gains(profile, set())}
    return chosen + sorted(pairs.difference(chosen))
