"""Who runs a program, and with which command line."""

import shutil
import subprocess
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from . import results as names
from .generated import long_source
from .programs import PROJECT, Group, Program

BROWSER_TIMER = PROJECT / "build" / "js-tests" / "time.cjs"
NODE_ESOVM = PROJECT / "build" / "npm" / "node_modules" / "esovm" / "esovm.cjs"

# No program changes these, so a run that watches one gets to its end.
IDLE_PLACES = {Group.OUTSIDE: "-100", Group.FACE: "~", Group.REG: "@33000000"}


@dataclass(frozen=True)
class Contestant:
    name: str
    command: list[str]
    output_is_checked: bool = True
    obstacle: str | None = None  # Why it can't take part with this program.
    script: Path | None = None  # Takes the place of the program's input.
    times_itself: bool = False  # It ends its messages with the seconds that count.
    start: list[str] | None = None  # A command whose time is taken off.


@dataclass
class Roster:
    """Finds the contestants for each program, and remembers the peers that aren't installed."""

    bin_folder: Path
    baseline_folder: Path | None
    peer_folder: Path | None
    all_peers: bool
    scratch: Path
    missing: set[str] = field(default_factory=set)

    def contestants(self, program: Program) -> list[Contestant]:
        if program.group is Group.COMPILE:
            return [self._compiler(names.SHORT_SOURCE, program, program.source),
                    self._compiler(names.LONG_SOURCE, program, long_source(program))]
        if program.group in (Group.SHAPES, Group.SESSIONS):
            return self._shape(program)
        if program.original:
            return self._translation(program, program.original)
        found = [_engine(names.THREADED, self.bin_folder, "threaded", program),
                 _engine(names.AUTO, self.bin_folder, "auto", program)]
        if self.baseline_folder:
            found += [_engine(names.BASELINE_THREADED, self.baseline_folder, "threaded", program),
                      _engine(names.BASELINE_AUTO, self.baseline_folder, "auto", program)]
        return found + list(self._tools(program)) + list(self._peers(program))

    def debugger(self, program: Program, name: str = names.DEBUGGER, stops: str = "") -> Contestant:
        script = self.scratch / ("watcher-script" if stops else "debugger-script")
        script.write_text(stops + (f"run < {program.input}\n" if program.input else "continue\n"))
        return Contestant(name, _esovm(self.bin_folder, ["--debug"], program),
                          output_is_checked=False, script=script)

    def _tools(self, program: Program) -> Iterator[Contestant]:
        if program.is_debugged:
            yield Contestant(names.PROFILER, _esovm(self.bin_folder, ["--profile"], program))
            yield self.debugger(program)
            place = IDLE_PLACES[program.group]
            yield self.debugger(program, names.WATCHER, f"watch {place}\nbreak 1 if {place} == 1\n")
        if not NODE_ESOVM.exists():
            self.missing.add("The package that ./bootstrap npm builds")
        elif program.group is not Group.HELLO:
            yield Contestant(names.NODE, [str(NODE_ESOVM), *_esovm(Path(), [], program)[1:]],
                             start=[str(NODE_ESOVM), str(PROJECT / "examples" / "hello.b")])
        if program.group not in (Group.OUTSIDE, Group.FACE, Group.REG):
            return
        if not BROWSER_TIMER.exists():
            self.missing.add("The timer that tools/check builds")
        elif node := self._find("node"):
            cells = [] if program.cell_bits == 8 else ["cell-bits", str(program.cell_bits)]
            yield Contestant(names.BROWSER, [node, str(BROWSER_TIMER), program.language,
                                             str(program.source), *cells], times_itself=True)

    def _translation(self, program: Program, original: Program) -> list[Contestant]:
        """The original runs again here, so that the two take turns."""
        found = [_engine(names.AUTO, self.bin_folder, "auto", program),
                 _engine(names.ORIGINAL, self.bin_folder, "auto", original)]
        if self.baseline_folder:
            found.append(_engine(names.BASELINE_AUTO, self.baseline_folder, "auto", program))
        return found

    def _shape(self, program: Program) -> list[Contestant]:
        room = ["--function-map-size", "1M"] if program.language == "reg" else []
        command = _esovm(self.bin_folder, room, program)
        if program.group is Group.SESSIONS:
            return [Contestant(names.REPL, command[:-1])]
        never_hot = _esovm(self.bin_folder, [*room, "--tier-threshold", "2000000000"], program)
        return [Contestant(names.AUTO, command), Contestant(names.INTERPRETER, never_hot)]

    def _compiler(self, name: str, program: Program, source: Path) -> Contestant:
        return Contestant(name, [str(self.bin_folder / "esoc"), "--lang", program.language,
                                 str(source), "-o", str(self.scratch / "generated.bc")])

    def _peers(self, program: Program) -> Iterator[Contestant]:
        if program.group is Group.HELLO:
            if lua := self._find("lua5.4"):
                yield Contestant(names.EMPTY_LUA, [lua, "-e", ""], output_is_checked=False)
            return
        if program.language == "brainfuck":
            yield from self._brainfuck_peers(program)
        if (program.language in ("face", "face2018") and not program.built_twin
                and (face := self._find("face"))):
            yield Contestant(names.REFERENCE, [face, str(program.source)])
        if lua_twin := program.twin(".lua"):
            yield from self._lua_peers(str(lua_twin))
        if (c_twin := program.twin(".c")) and (gcc := self._find("gcc")):
            yield self._compiled_twin(gcc, c_twin, names.GCC)
            if program.group in (Group.WHOLE, Group.ARRAYS):
                yield self._compiled_twin(gcc, c_twin, names.GCC_NATIVE)
        if program.built_twin:
            yield Contestant(names.GCC, [str(program.built_twin)])

    def _brainfuck_peers(self, program: Program) -> Iterator[Contestant]:
        source, bits = str(program.source), program.cell_bits
        if tritium := self._find("tritium"):
            yield Contestant(names.TRITIUM_INTERPRETER, [tritium, f"-b{bits}", "-r", source])
            yield Contestant(names.TRITIUM_JIT, [tritium, f"-b{bits}", "-q", source])
        if hpbf := self._find("hpbf"):
            arguments = ["--static", f"-i{bits}", "-f", source]
            yield Contestant(names.HPBF_INTERPRETER, [hpbf, "--bc-int", *arguments])
            yield Contestant(names.HPBF_JIT, [hpbf, "--base-jit", *arguments])
        if not self.all_peers:
            return
        obstacle = None if bits == 8 else f"has no {bits}-bit cells"
        if bffsree := self._find("bffsree"):
            yield Contestant(names.BFFSREE, [bffsree, source], obstacle=obstacle)
        if beef := self._find("beef"):
            yield Contestant(names.BEEF, [beef, "--store=same", source], obstacle=obstacle)

    def _lua_peers(self, twin: str) -> Iterator[Contestant]:
        if luajit := self._find("luajit"):
            yield Contestant(names.LUAJIT_INTERPRETER, [luajit, "-joff", twin])
            yield Contestant(names.LUAJIT, [luajit, twin])
        if self.all_peers and (lua := self._find("lua5.4")):
            yield Contestant(names.LUA, [lua, twin])

    def _compiled_twin(self, gcc: str, twin: Path, name: str) -> Contestant:
        flags = name.split()[1:]
        executable = str(self.scratch / f"twin{flags[0]}")
        # A fused multiply-add would round differently from the other contestants.
        build = subprocess.run([gcc, *flags, "-ffp-contract=off", str(twin), "-o", executable,
                                "-lm"], check=False)
        return Contestant(name, [executable],
                          obstacle="can't compile the twin" if build.returncode else None)

    def _find(self, peer: str) -> str | None:
        path = (self.peer_folder and shutil.which(self.peer_folder / peer)) or shutil.which(peer)
        if not path:
            self.missing.add(peer)
        return str(path) if path else None


def _esovm(folder: Path, options: list[str], program: Program) -> list[str]:
    cells = [] if program.cell_bits == 8 else ["--cell-bits", str(program.cell_bits)]
    return [str(folder / "esovm"), *options, *program.options, "--lang", program.language,
            *cells, str(program.source)]


def _engine(name: str, folder: Path, engine: str, program: Program) -> Contestant:
    return Contestant(name, _esovm(folder, ["--engine", engine], program))
