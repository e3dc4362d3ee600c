"""What the benchmarks share."""

import os
import platform
import subprocess
import time
from pathlib import Path


def seconds(function, *arguments, **options):
    began = time.perf_counter()
    function(*arguments, **options)
    return time.perf_counter() - began


def command_seconds(command, folder, cache=None):
    """Return a command's seconds on the clock, and on the processor.

    With `cache`, its compiled loops are kept in this folder below `folder`.
    """
    environment = os.environ | ({"NUMBA_CACHE_DIR": str(Path(folder, cache))} if cache else {})
    options = {"cwd": folder, "env": environment, "check": True, "capture_output": True}
    before = os.times()
    clock = seconds(subprocess.run, command, **options)
    after = os.times()
    processor = after.children_user + after.children_system
    return clock, processor - before.children_user - before.children_system


def print_machine():
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    names = [line.partition(": ")[2] for line in lines if line.startswith("model name")]
    processor = names[0] if names else platform.processor()
    print(f"{processor}, {os.cpu_count()} cores, Python {platform.python_version()}\n", flush=True)


def print_table(heading, rows):
    """Print Markdown, a row at a time."""
    print(f"| {' | '.join(heading)} |\n{'|---' * len(heading)}|")
    for row in rows:
        print(f"| {' | '.join(map(str, row))} |", flush=True)
    print()
