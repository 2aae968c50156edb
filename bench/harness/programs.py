"""The programs to time: our own, an outside folder's, the user's, and hello world."""

import csv
import hashlib
from dataclasses import dataclass
from enum import Enum
from pathlib import Path

BENCH = Path(__file__).resolve().parent.parent
PROJECT = BENCH.parent
GREETING = "Hello, world!\n"

LANGUAGES = {
    ".face": "face",
    ".reg": "reg",
    ".ff": "facefuck",
    ".facefuck": "facefuck",
    ".b": "brainfuck",
    ".bf": "brainfuck",
}
HELLO_FILES = {
    "face2017": "hello.face",
    "face2018": "hello2018.face",
    "reg": "hello.reg",
    "facefuck": "hello.ff",
    "brainfuck": "hello.b",
}


class Group(Enum):
    """Programs that share a table. The first six values are folders of bench/programs."""

    FACE = "face"
    REG = "reg"
    TAPE = "tape"
    SELF_MODIFYING = "self-modifying"
    WHOLE = "whole"
    ARRAYS = "arrays"
    OUTSIDE = "outside"
    COMPILED = "compiled"
    LARGE = "large"
    TRANSLATED = "translated"
    USER = "user"
    HELLO = "hello"
    COMPILE = "compile"
    SHAPES = "shapes"
    SESSIONS = "sessions"


@dataclass(frozen=True)
class Program:
    name: str
    group: Group
    language: str
    source: Path
    cell_bits: int = 8
    input: Path | None = None
    expected_digest: str | None = None
    original: "Program | None" = None  # The program that this one is a translation of.
    options: tuple[str, ...] = ()  # For esovm.
    built_twin: Path | None = None  # Its C is too large to compile in each run.

    @property
    def label(self) -> str:
        return f"{self.group.value}/{self.name}"

    @property
    def is_debugged(self) -> bool:
        """Whether the debugger and the profiler are timed on it."""
        return self.group in (Group.FACE, Group.REG) or (self.group is Group.OUTSIDE
                                                         and self.name in ("Hanoi", "Mandelbrot"))

    def twin(self, suffix: str) -> Path | None:
        """The same algorithm in another language, if it lies beside the source."""
        return _beside(self.source, suffix)


def digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def own_programs(scratch: Path) -> list[Program]:
    """Those that read get copies of one short text, so that no large input is stored."""
    folder = BENCH / "programs"
    text = (folder / "text.in").read_bytes()
    programs = []
    for row in _read_index(folder):
        source = folder / row["file"]
        repeated = None
        if copies := int(row["input_copies"]):
            repeated = scratch / f"{source.stem}.in"
            repeated.write_bytes(text * copies)
        programs.append(Program(source.stem, Group(source.parent.name), row["language"], source,
                                input=repeated, expected_digest=_expected_digest(source)))
    return programs


def outside_programs(folder: Path, group: Group = Group.OUTSIDE) -> list[Program]:
    return [_with_files_beside(folder / f"{row['name']}.b", group, int(row["bits"]))
            for row in _read_index(folder) if row["benchmark"] == "yes"]


def large_programs(folder: Path) -> list[Program]:
    return [Program(row["name"], Group.LARGE, row["language"], folder / row["file"],
                    input=folder / row["input"], options=tuple(row["options"].split()),
                    built_twin=folder / row["twin"])
            for row in _read_index(folder)]


def outside_program(folder: Path, name: str, cell_bits: int) -> Program:
    return _with_files_beside(folder / f"{name}.b", Group.OUTSIDE, cell_bits)


def user_program(source: Path, cell_bits: int) -> Program:
    return _with_files_beside(source, Group.USER, cell_bits)


def hello_programs() -> list[Program]:
    return [
        Program(language, Group.HELLO, language, PROJECT / "examples" / file,
                expected_digest=digest(GREETING.encode()))
        for language, file in HELLO_FILES.items()
    ]


def _read_index(folder: Path) -> list[dict[str, str]]:
    with open(folder / "index.tsv", encoding="utf-8", newline="") as index:
        return list(csv.DictReader(index, delimiter="\t"))


def _with_files_beside(source: Path, group: Group, cell_bits: int) -> Program:
    return Program(source.name if group is Group.USER else source.stem, group,
                   LANGUAGES[source.suffix.lower()], source.resolve(), cell_bits,
                   _beside(source, ".in"), _expected_digest(source))


def _beside(source: Path, suffix: str) -> Path | None:
    path = source.with_suffix(suffix)
    return path if path.exists() else None


def _expected_digest(source: Path) -> str | None:
    if output := _beside(source, ".out"):
        return digest(output.read_bytes())
    if checksum := _beside(source, ".sha256"):
        return checksum.read_text(encoding="ascii").strip()
    return None
