"""Sources of any length, to show how compile time and memory grow.

Each repeats a piece whose branches depend on input, so that no pass can discard it.
"""

from collections.abc import Callable
from pathlib import Path

from .programs import Group, Program

SHORT_SIZE = 200_000
GROWTH = 10

_FACE_START = "\\si cui 1u cau cbu cnu ctu iI oO\n"


def _face_piece(digit: int) -> str:
    return f"rtauI {digit}n ?ax +bbn .e :x *bba -bbn :e wtbuO\n"


# For each language, the start of the source and the piece for a digit from 1 to 9.
_RECIPES: dict[str, tuple[str, Callable[[int], str]]] = {
    "face2017": (_FACE_START, _face_piece),
    "face2018": (_FACE_START, _face_piece),
    "reg": ("1:3\n", lambda digit: f"_1 , ?(? _4 {digit} ~24 _2 * ~21 + ~13 _1 - )? _2 ~.\n"),
    "facefuck": ("", lambda digit: f":D =( :> :{')' * digit} =( :( :> :) :< =) :> :P :<< :( =)\n"),
    "brainfuck": ("", lambda digit: f",[>{'+' * digit}[->+<]>.<<-]\n"),
}


def source_text(language: str, size: int) -> str:
    """A valid source of about `size` bytes."""
    start, piece = _RECIPES[language]
    nine_pieces = "".join(piece(digit) for digit in range(1, 10))
    return start + nine_pieces * round(size / len(nine_pieces))


def long_source(program: Program) -> Path:
    return program.source.with_suffix(".long")


def generated_programs(scratch: Path) -> list[Program]:
    """Writes a short and a long source for each language. The program names the short one."""
    programs = [Program(language, Group.COMPILE, language, scratch / f"{language}.short")
                for language in _RECIPES]
    for program in programs:
        program.source.write_text(source_text(program.language, SHORT_SIZE))
        long_source(program).write_text(source_text(program.language, SHORT_SIZE * GROWTH))
    return programs
