"""Programs whose shape could swamp the optimizer or the REPL, each at two sizes."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from .generated import GROWTH
from .programs import Group, Program

_FACE_START = "\\si ,l c1i 11 c0i cai cri c2i 22 cni 9n *nnn "


def _calls(size: int) -> str:
    return _FACE_START + ":L " + "+ri0.f " * size + "-nn1 ?nL $ :f +aa1 +ir2"


def _chain(size: int) -> str:
    functions = "".join(f"{number + 1:x}{{{number:x}@}}" for number in range(4, size + 4))
    return f"4{{}}{functions}0::1:;!(<100){{{size + 4:x}@}}"


def _loops(size: int) -> str:
    return "0::1:;!(<400){" + "0::1:;!(<9){:1~.}" * size + "}"


def _labels(size: int) -> str:
    """The first label is renamed in each pass, and the jump that looks for it passes the blanks."""
    start = '.b:x.c:b' + _FACE_START + '*nnn c3i 33 ,c @ps "p3 ,l 9a *nna :L ,c ^pp1 ,l .x'
    return start + " " * size + ":x :c -nn1 ?nL"


def _name(number: int) -> str:
    return "".join(chr(ord("a") + int(digit)) for digit in str(number))


# For each: its language, its smaller size, and its source for a size.
_Shapes = dict[str, tuple[str, int, Callable[[int], str]]]

_PROGRAMS: _Shapes = {
    "calls": ("face2017", 1000, _calls),
    "chain": ("reg", 1000, _chain),
    "loops": ("reg", 500, _loops),
    "labels": ("face2017", 100_000, _labels),
}

_SESSIONS: _Shapes = {
    "long-loop": ("brainfuck", 2000, lambda size: "+[\n" + ">+<\n" * size + "-]\n"),
    "long-function": ("reg", 2000, lambda size: "4{\n" + "1:: 2:; +\n" * size + "}\n4@\n"),
    "variables": ("reg", 500, lambda size: "".join(f"7:[{_name(i)}]\n" for i in range(size))),
    "functions": ("reg", 500,
                  lambda size: "".join(f"{i:x}{{}} {i:x}@\n" for i in range(4, size + 4))),
    "labels": ("face2017", 500, lambda size: _FACE_START + "\n" + ".x +aa1 :x\n" * size),
}


def shaped_programs(scratch: Path) -> list[Program]:
    """Writes each at its size, and at ten times that. A session is the input of a REPL."""
    programs = []
    for group, shapes in (Group.SHAPES, _PROGRAMS), (Group.SESSIONS, _SESSIONS):
        for name, (language, size, write) in shapes.items():
            for scale in 1, GROWTH:
                source = scratch / f"{group.value}-{name}-{scale}"
                source.write_text(write(size * scale))
                program = Program(f"{name} ×{scale}", group, language, source)
                programs.append(replace(program, input=source) if group is Group.SESSIONS
                                else program)
    return programs
