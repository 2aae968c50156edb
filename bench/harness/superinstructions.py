"""The command line of bench/superinstructions."""

import argparse
import os
import subprocess
import tempfile
import textwrap
from pathlib import Path

from .fusing import (Profile, Sequence, choose_sequences, choose_spins, dispatch_share,
                     read_profile, without_spins)
from .programs import (PROJECT, Program, large_programs, outside_programs, own_programs,
                       user_program)

# More would gain little on programs that have had no say, and take long to compile.
GENERAL_COUNT = 400
TAPE_COUNT = 180
WIDE_TAPE_COUNT = 50  # The first of those are also for cells of more than a byte.
SECONDS_FOR_EACH = "1"
TAPE_FORMS = {"TSET", "TADD", "TCOPY", "TMULADD", "TSPREAD", "TLOAD", "TSTORE", "TJZ", "TJNZ",
              "TSCAN"}

HEADING = """\
// The sequences of forms that have a handler of their own, the most useful first.
// bench/superinstructions writes this file, from how often programs run each.
#pragma once

#include "vm/backends/threaded/forms.h"

// clang-format off
"""


def _measure(esovm: Path, program: Program) -> Profile:
    cells = [] if program.cell_bits == 8 else ["--cell-bits", str(program.cell_bits)]
    with open(program.input or os.devnull, "rb") as stdin:
        run = subprocess.run([esovm, "--engine=threaded", "--timeout", SECONDS_FOR_EACH,
                              *program.options, "--lang", program.language, *cells,
                              program.source], stdin=stdin,
                             stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, check=False)
    return read_profile(run.stderr.decode(errors="replace"))


def _entry(sequence: Sequence, is_wide: bool) -> str:
    forms = ",\0".join(sequence)
    if TAPE_FORMS.isdisjoint(sequence):
        return f"FUSE(ANY,\0{forms})"
    return f"EACH_WIDTH({forms})" if is_wide else f"FUSE(8,\0{forms})"


def _macro(name: str, sequences: list[Sequence], wide_count: int = 0) -> str:
    entries = " ".join(_entry(sequence, i < wide_count) for i, sequence in enumerate(sequences))
    lines = textwrap.wrap(entries, 98, initial_indent="  ", subsequent_indent="  ")
    return " \\\n".join([f"\n#define {name}", *lines]).replace("\0", " ") + "\n"


def header(general: list[Profile], tape: list[Profile]) -> str:
    spins = choose_spins(tape)
    tape = [without_spins(profile, spins) for profile in tape]
    text = HEADING
    for name, profiles, count in ("GENERAL", general, GENERAL_COUNT), ("TAPE", tape, TAPE_COUNT):
        chosen = choose_sequences(profiles, count)
        text += _macro(f"{name}_SEQUENCES", chosen, WIDE_TAPE_COUNT)
        shares = [dispatch_share(profile, set(chosen)) for profile in profiles if profile]
        print(f"{name.lower()}: {len(chosen)} sequences, from {len(shares)} programs; "
              f"{sum(shares) / len(shares):.2f} dispatches for each Op")
    return text + _macro("TAPE_SPINS", spins, len(spins)) + "\n// clang-format on\n"


def main() -> int:
    parser = argparse.ArgumentParser(
        prog="bench/superinstructions",
        description="Choose the threaded VM's superinstructions, and write their list.")
    add = parser.add_argument
    add("esovm", type=Path, help="an esovm that was built with -DCMAKE_C_FLAGS=-DESO_COUNT_OPS")
    add("files", nargs="*", type=Path, metavar="FILE", help="programs besides the benchmark's own")
    add("--programs", type=Path, action="append", default=[], metavar="DIR",
        help="a folder of Brainfuck programs, as for bench/run; may be repeated")
    add("--large", type=Path, metavar="DIR", help="as for bench/run")
    options = parser.parse_intermixed_args()
    with tempfile.TemporaryDirectory(prefix="eso-bench-") as scratch:
        programs = own_programs(Path(scratch)) + [user_program(file, 8) for file in options.files]
        for folder in options.programs:
            programs += outside_programs(folder)
        if options.large:
            programs += large_programs(options.large)
        profiles: dict[bool, list[Profile]] = {False: [], True: []}
        for program in programs:
            is_on_tape = program.language in ("brainfuck", "facefuck")
            profiles[is_on_tape].append(_measure(options.esovm, program))
    path = PROJECT / "vm" / "backends" / "threaded" / "superinstructions.h"
    path.write_text(header(profiles[False], profiles[True]), encoding="utf-8")
    return 0
