"""Prints the figures of docs/performance.md, as ratios from one run. Start it through scripts/bench."""
import json
import os
import re
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import programs

REPEATS = 5
BUILD = Path(__file__).resolve().parents[2] / "build"


class Cost(NamedTuple):
    seconds: float
    mebibytes: float


def grainforce(command: str, program: Path, *options: str) -> list[str]:
    return [str(BUILD / "grainforce"), command, str(program), "--no-settings", *options]


def run_once(command: list[str]) -> Cost:
    start = time.perf_counter()
    with subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL,
                          stderr=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if os.waitstatus_to_exitcode(status) not in (0, 1):
        sys.exit(f"This failed, so its time means nothing: {' '.join(command)}")
    return Cost(time.perf_counter() - start, usage.ru_maxrss / 1024)


def best_costs(*commands: list[str], repeats: int = REPEATS) -> list[Cost]:
    """The commands take turns, so that a busy spell on the machine slows them all."""
    rounds = [[run_once(command) for command in commands] for _ in range(repeats)]
    return [min(costs) for costs in zip(*rounds)]


def compare(program: Path, options: list[str], folder: Path) -> float:
    """Prints one program's row, and returns its ratio to rs274."""
    report = folder / "report.json"

    def analyse() -> subprocess.CompletedProcess[str]:
        return subprocess.run(grainforce("analyze", program, *options, "--grain", "x", "--json", str(report)),
                              capture_output=True, text=True, check=False)

    first = analyse()
    if first.returncode == 2 and "--tool" in first.stderr:
        print(f"  ({program.name} names no tool: using --tool ball:3)")
        options = [*options, "--tool", "ball:3"]
        first = analyse()
    if first.returncode == 2:
        sys.exit(first.stderr)
    # Read by line: a child's peak memory starts from this process's own.
    with report.open() as lines:
        peak_w = next(found[1] for line in lines if (found := re.search(r'"max_power_w": ?([^,}]+)', line)))
    judge = subprocess.run(["rs274", "-g", program], stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL,
                           stderr=subprocess.PIPE, text=True, errors="replace", check=False)
    if judge.returncode != 0 and "File ended with no" not in judge.stderr:
        sys.exit(f"rs274 stops early in {program.name}, so it is no yardstick:\n{judge.stderr}")
    known = [*options, "--grain", "x"]
    limit = ["--max-power", str(0.6 * 1.4 * float(peak_w)), "-o", str(folder / "out.nc")]
    reader, analyze, unknown, optimize, one, two = best_costs(
        ["rs274", "-g", str(program)], grainforce("analyze", program, *known),
        grainforce("analyze", program, *options, "--grain", "unknown"),
        grainforce("optimize", program, *known, *limit),
        grainforce("analyze", program, *known, "--threads", "1"),
        grainforce("analyze", program, *known, "--threads", "2"))
    print(f"{program.name[:30]:30} {reader.seconds:7.2f} {analyze.seconds / reader.seconds:8.2f} "
          f"{unknown.seconds / reader.seconds:8.2f} {optimize.seconds / analyze.seconds:9.2f} "
          f"{one.seconds / two.seconds:8.2f} {analyze.mebibytes:6.0f} /{optimize.mebibytes:4.0f}", flush=True)
    return analyze.seconds / reader.seconds


def two_core_ceiling(folder: Path) -> float:
    """How much more work two processes that share nothing get done than one. Threads cannot beat it."""
    command = grainforce("analyze", write(folder / "ceiling.nc", programs.relief(70_000)), "--threads", "1")
    one, two = best_costs(command, ["sh", "-c", '"$@" & "$@"; wait', "-", *command])
    return 2 * one.seconds / two.seconds


def kernel_ratio() -> float:
    output = subprocess.run([BUILD / "tests/bench/kernel_bench", "--benchmark_format=json"],
                            capture_output=True, check=True).stdout
    vector, scalar = (float(row["cpu_time"]) for row in json.loads(output)["benchmarks"])
    return scalar / vector


def write(path: Path, lines: Iterator[str]) -> Path:
    with path.open("w") as file:
        file.writelines(line + "\n" for line in lines)
    return path


def print_extremes(folder: Path) -> None:
    def cost(lines: Iterator[str], repeats: int) -> Cost:
        return best_costs(grainforce("analyze", write(folder / "extreme.nc", lines)), repeats=repeats)[0]

    print(f"100 lines: {1000 * cost(programs.clearing(93), REPEATS).seconds:.0f} ms")
    print(f"full sheet, 1 mm bit: {cost(programs.sheet(), 1).mebibytes:.0f} MiB")
    small, large = cost(programs.clearing(200_000), 3), cost(programs.clearing(2_000_000), 2)
    print(f"200,000 to 2,000,000 lines: time x{large.seconds / small.seconds:.1f}, "
          f"memory x{large.mebibytes / small.mebibytes:.1f}")


def main(arguments: list[str]) -> None:
    divide = arguments.index("--") if "--" in arguments else len(arguments)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        paths = [Path(path) for path in arguments[:divide]] or [
            write(folder / "clearing.nc", programs.clearing(200_000)),
            write(folder / "relief.nc", programs.relief(70_000)),
            write(folder / "raster.nc", programs.raster(60_000))]
        print(f"{'':30} {'rs274':>7} {'analyze':>8} {'unknown':>8} {'optimize':>9} {'1 / 2':>8} {'MiB':>12}")
        print(f"{'':30} {'s':>7} {'/ rs274':>8} {'/ rs274':>8} {'/ analyze':>9} {'threads':>8} "
              f"{'ana. / opt.':>12}")
        ratios = [compare(path, arguments[divide + 1:], folder) for path in paths]
        print(f"analyze / rs274, geometric mean: {statistics.geometric_mean(ratios):.2f}")
        print(f"two processes over one, the most that this computer allows: {two_core_ceiling(folder):.2f}")
        print(f"force kernel, scalar / vector: {kernel_ratio():.1f}")
        print_extremes(folder)


if __name__ == "__main__":
    main(sys.argv[1:])
