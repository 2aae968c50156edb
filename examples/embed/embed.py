#!/usr/bin/env python3
"""A judge in Python, on libeso by way of ctypes. It prints the verdicts of five programs."""

from ctypes import (CDLL, CFUNCTYPE, POINTER, Structure, byref, c_bool, c_char_p, c_int, c_size_t,
                    c_ssize_t, c_uint32, c_uint64, c_void_p, memmove, string_at)
from dataclasses import dataclass
from io import BytesIO
from typing import Any

# These follow <eso/eso.h>.
OK = 0
UNLIMITED = 2**64 - 1
LIMITS = ("memory", "steps", "microseconds", "output")
Read = CFUNCTYPE(c_ssize_t, c_void_p, c_void_p, c_size_t, c_bool)
Write = CFUNCTYPE(c_bool, c_void_p, c_int, c_void_p, c_size_t)


class Diagnostic(Structure):
    _fields_ = [("severity", c_int), ("message", c_char_p), ("file", c_char_p),
                ("line", c_uint32), ("column", c_uint32)]


def load_library() -> CDLL:
    """Without its types, ctypes would cut each pointer down to an int."""
    handle = c_void_p
    signatures: dict[str, list[Any]] = {
        "eso_report_new": [handle],
        "eso_report_get": [POINTER(Diagnostic), handle, c_size_t],
        "eso_report_free": [None, handle],
        "eso_compile": [c_int, handle, c_char_p, c_char_p, c_size_t, POINTER(handle), handle],
        "eso_program_free": [None, handle],
        "eso_vm_new": [handle, handle],
        "eso_vm_set_io": [None, handle, Read, Write, handle],
        "eso_vm_set_limit": [None, handle, c_int, c_uint64],
        "eso_vm_run": [c_int, handle, c_uint64, handle],
        "eso_vm_met_limit": [c_bool, handle, c_int],
        "eso_vm_steps": [c_uint64, handle],
        "eso_vm_peak_memory": [c_uint64, handle],
        "eso_vm_free": [None, handle],
    }
    library = CDLL("libeso.so.1")
    for name, (result, *arguments) in signatures.items():
        getattr(library, name).restype = result
        getattr(library, name).argtypes = arguments
    return library


eso = load_library()


@dataclass
class Result:
    verdict: str
    output: bytes = b""
    steps: int = 0
    peak_memory: int = 0
    message: str = ""


def last_message(report: int) -> str:
    message, index = "", 0
    while item := eso.eso_report_get(report, index):
        if (found := item.contents).line:
            message = f"{found.line}:{found.column}: {found.message.decode()}"
        index += 1
    return message


def run(program: c_void_p, given: bytes, limits: dict[str, int], report: int) -> Result:
    pending, output = BytesIO(given), bytearray()

    def give_input(_user: int, address: int, size: int, _needed: bool) -> int:
        piece = pending.read(size)
        memmove(address, piece, len(piece))
        return len(piece)

    def take_output(_user: int, stream: int, address: int, size: int) -> bool:
        if stream == 1:
            output.extend(string_at(address, size))
        return True

    callbacks = Read(give_input), Write(take_output)  # These must outlive the run.
    if not (vm := eso.eso_vm_new(program)):
        raise MemoryError
    try:
        eso.eso_vm_set_io(vm, *callbacks, None)
        for name, value in limits.items():
            eso.eso_vm_set_limit(vm, LIMITS.index(name), value)
        status = eso.eso_vm_run(vm, UNLIMITED, report)
        met = [name for number, name in enumerate(LIMITS) if eso.eso_vm_met_limit(vm, number)]
        verdict = "finished" if status == OK else f"out of {met[0]}" if met else "fault"
        return Result(verdict, bytes(output), eso.eso_vm_steps(vm), eso.eso_vm_peak_memory(vm),
                      last_message(report))
    finally:
        eso.eso_vm_free(vm)


def judge(name: str, source: bytes, given: bytes, **limits: int) -> Result:
    """The extension of the name gives the language."""
    program = c_void_p()
    if not (report := eso.eso_report_new()):
        raise MemoryError
    try:
        if eso.eso_compile(None, name.encode(), source, len(source), byref(program), report) != OK:
            return Result("rejected", message=last_message(report))
        return run(program, given, limits, report)
    finally:
        eso.eso_program_free(program)
        eso.eso_report_free(report)


def main() -> None:
    for source in b",[.[-],]", b"+[.", b"+[]", b"+[.]", b"+[>+]":
        result = judge("entry.b", source, b"hello", memory=1 << 20, steps=10_000_000,
                       microseconds=2_000_000, output=8)
        print(f"{source.decode():9} {result.verdict:14} {result.output!r}")
        if result.verdict == "rejected":
            print(f"          {result.message}")


if __name__ == "__main__":
    main()
