"""What the benchmarks share: running Tailrace, measuring it, and judging a ratio."""

import json
import os
import platform
import socket
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
Json = dict[str, Any]


@dataclass
class Usage:
    cpu_seconds: float
    peak_megabytes: float


def processor() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    names = [line.split(":")[1].strip() for line in lines if line.startswith("model name")]
    return names[0] if names else platform.processor()


def wait(process: subprocess.Popen[bytes]) -> Usage:
    """User and system time of all the process's threads, and its peak resident memory."""
    _, status, used = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode != 0:
        sys.exit(f"{process.args!r} ended with status {process.returncode}")
    unit = 1 if sys.platform == "darwin" else 1024
    return Usage(used.ru_utime + used.ru_stime, used.ru_maxrss * unit / 1e6)


def size_of(folder: Path) -> int:
    return sum(file.stat().st_size for file in folder.rglob("*") if file.is_file())


@dataclass
class Run:
    """The first usage is the coordinator's, which also reduces. Any others are the workers'."""

    usages: list[Usage]
    seconds: float
    stored_bytes: int
    stored_files: int
    results: Json

    @property
    def cpu_seconds(self) -> float:
        return sum(usage.cpu_seconds for usage in self.usages)

    @property
    def worker_megabytes(self) -> float:
        return max(usage.peak_megabytes for usage in self.usages[1:])


def run(binary: str, study: str, *flags: str, workers: int = 0, simd: str = "") -> Run:
    """`study` is an example's name or a study's text. Every worker has one thread.

    With no `workers`, one runs inside the coordinator's process.
    """
    with tempfile.TemporaryDirectory() as name, tempfile.TemporaryFile() as output:
        folder = Path(name)
        if not study.startswith("example:"):
            (folder / "study.toml").write_text(study, encoding="utf-8")
            study = name
        with socket.create_server(("127.0.0.1", 0)) as probe:
            address = f"127.0.0.1:{probe.getsockname()[1]}"
        first = ["coordinator", f"--listen={address}"] if workers else ["run", "--workers=1"]
        commands = [[*first, study, f"--out={folder / 'run'}", "--json", *flags]]
        commands += [["worker", f"--coordinator={address}", "--wait=600"]] * workers
        start, environment = time.monotonic(), os.environ | {"TAILRACE_SIMD": simd}
        processes = [
            subprocess.Popen(
                [binary, *command, "--threads=1"],
                stdout=subprocess.DEVNULL if at else output,
                stderr=subprocess.DEVNULL,
                env=environment,
            )
            for at, command in enumerate(commands)
        ]
        try:
            usages = [wait(processes[0])]
            seconds = time.monotonic() - start
            usages += [wait(process) for process in processes[1:]]
        finally:
            for process in processes:
                process.kill()
        output.seek(0)
        files = sum(file.is_file() for file in (folder / "run").rglob("*"))
        return Run(usages, seconds, size_of(folder / "run"), files, json.load(output))


def cargo_bench(*words: str) -> str:
    command = ["cargo", "bench", "--quiet", "--locked", *words]
    return subprocess.run(command, cwd=ROOT, check=True, stdout=subprocess.PIPE, text=True).stdout


def judge(name: str, figure: float, least: float = 0, most: float = 0, unit: str = "x") -> None:
    is_met = figure >= least if least else figure <= most
    target = f"at least {least}" if least else f"at most {most}"
    print(f"  {name}: {figure:,.2f} {unit} ({target}: {'met' if is_met else 'MISSED'})", flush=True)
