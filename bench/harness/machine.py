"""A description of the machine and the tools that the figures come from."""

import os
import platform
import subprocess
from pathlib import Path


def describe_machine(esovm: Path) -> dict[str, str]:
    parts = {
        "processor": _field("/proc/cpuinfo", "model name", ":") or platform.machine(),
        "cores": str(os.cpu_count()),
        "memory": f"{os.sysconf('SC_PHYS_PAGES') * os.sysconf('SC_PAGE_SIZE') / 2**30:.1f} GiB",
        "system": f"{_field('/etc/os-release', 'PRETTY_NAME', '=') or platform.system()}, "
                  f"{platform.machine()}",
        "eso": _version(str(esovm), "--version"),
        "gcc": _version("gcc", "-dumpfullversion"),
        "luajit": _version("luajit", "-e", "print(jit.version)"),
        "hyperfine": _version("hyperfine", "--version"),
    }
    return {part: description for part, description in parts.items() if description}


def _field(path: str, key: str, separator: str) -> str:
    if os.path.exists(path):
        for line in Path(path).read_text(encoding="utf-8").splitlines():
            name, _, value = line.partition(separator)
            if name.strip() == key:
                return value.strip(' "')
    return ""


def _version(*command: str) -> str:
    try:
        output = subprocess.run(command, capture_output=True, text=True, check=False).stdout
    except FileNotFoundError:
        return ""
    return output.partition("\n")[0]
