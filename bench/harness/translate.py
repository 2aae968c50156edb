"""Brainfuck translated command by command into reg and face, to time beside the original.

Cells have 8 bits, and the head starts 65,536 cells into the tape.
"""

import string
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from .programs import Group, Program, outside_program

# Operands are bytes, op1 holds 1, and mp is the head.
_REG_START = "0~~1 1:; 10000:m"
_REG_COMMANDS = {
    "+": ";S :: + :S",
    "-": ";S :: - :S",
    ">": "1$>",
    "<": "1$<",
    ".": ";S .",
    ",": ", :S",
    "[": ";S ?(?",
    "]": ";S )?",
}

# T is the head, in a block of a mebibyte, and the mode is unsigned char. The comment marks the
# dialect, for a run without --lang.
_FACE_START = ("( Translated from Brainfuck ) "
               '\\S* ,L c1* 11 oo iI ct1 cN1 4N *NNN *NNN *NNN +tNN cTt 8t /NNt "TN ,c')
_FACE_COMMANDS = {
    "+": "+TT1",
    "-": "-TT1",
    ">": "'T",
    "<": "`T",
    ".": "wtT1o",
    ",": "rtT1I",
}
# face2018 replaces # and @ before the run, and a colon would make labels of its neighbours.
FACE_LABELS = "".join(name for name in string.ascii_letters + string.digits + string.punctuation
                      if name not in "#@:")


class TranslationError(Exception):
    """The source is not Brainfuck, or the other language can't hold it."""


def to_reg(source: str) -> str:
    """At the end of the input a read stores 0."""
    return _lines(_REG_START, [_REG_COMMANDS[command] for command in _commands(source)])


def to_face(source: str) -> str:
    """Gives face2018. At the end of the input a read leaves the cell as it is.

    A loop jumps forward to its test, which jumps back to its body. A jump finds the next label of
    its name, and then searches from the start. So each body needs a name of its own, while the
    tests of all loops at one depth can share one.
    """
    commands = _commands(source)
    loops, depth = commands.count("["), _depth(commands)
    if loops + depth > len(FACE_LABELS):
        raise TranslationError(f"too many loops for face: {loops} loops nested {depth} deep need "
                               f"{loops + depth} labels, and there are {len(FACE_LABELS)}")
    tests, bodies = FACE_LABELS[:depth], iter(FACE_LABELS[depth:])
    open_bodies: list[str] = []
    pieces = []
    for command in commands:
        if command == "[":
            body = next(bodies)
            pieces.append(f".{tests[len(open_bodies)]} :{body}")
            open_bodies.append(body)
        elif command == "]":
            body = open_bodies.pop()
            pieces.append(f":{tests[len(open_bodies)]} ?T{body}")
        else:
            pieces.append(_FACE_COMMANDS[command])
    return _lines(_FACE_START, pieces)


# The name of each translation's file, its language, and its translator.
_TRANSLATIONS: tuple[tuple[str, str, Callable[[str], str]], ...] = (
    ("Mandelbrot.reg", "reg", to_reg),
    ("Counter.reg", "reg", to_reg),
    ("Long.reg", "reg", to_reg),
    ("Hanoi.reg", "reg", to_reg),
    ("Counter.face", "face2018", to_face),
)


def translated_programs(folder: Path, scratch: Path) -> list[Program]:
    """Writes the translations of those originals that the folder has."""
    programs = []
    for name, language, translator in _TRANSLATIONS:
        translation = scratch / name
        original = outside_program(folder, translation.stem, cell_bits=8)
        if not original.source.is_file():
            continue
        try:
            text = translator(original.source.read_text(encoding="latin-1"))
        except TranslationError as error:
            raise TranslationError(f"{original.source}: {error}") from None
        translation.write_text(text, encoding="ascii")
        programs.append(replace(original, name=name, group=Group.TRANSLATED, language=language,
                                source=translation, original=original))
    return programs


def _commands(source: str) -> list[str]:
    commands = [character for character in source if character in "+-<>.,[]"]
    _depth(commands)
    return commands


def _depth(commands: list[str]) -> int:
    """How deep the loops nest. Their brackets must match."""
    depth = deepest = 0
    for command in commands:
        depth += (command == "[") - (command == "]")
        if depth < 0:
            raise TranslationError("a ] has no [")
        deepest = max(deepest, depth)
    if depth:
        raise TranslationError("a [ has no ]")
    return deepest


def _lines(start: str, pieces: list[str]) -> str:
    return "\n".join([start, *pieces]) + "\n"
