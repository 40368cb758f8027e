"""Prints the figures of docs/performance.md, as ratios from one run. Start it through scripts/bench."""
import json
import os
import re
import shlex
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import programs

REPEATS = int(os.environ.get("ROUNDS", 3))
BUILD = Path(__file__).resolve().parents[2] / "build"
TODAY = BUILD / "grainforce"
RELEASE = BUILD / "release/build/grainforce"


class Cost(NamedTuple):
    seconds: float
    mebibytes: float


class Gains(NamedTuple):
    native: float
    avx2: float


def grainforce(command: str, program: Path, *options: str, binary: Path = TODAY) -> list[str]:
    return [str(binary), command, str(program), "--no-settings", *options]


def run_once(command: list[str]) -> Cost:
    start = time.perf_counter()
    with subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL,
                          stderr=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if os.waitstatus_to_exitcode(status) not in (0, 1):
        sys.exit(f"This failed, so its time means nothing: {' '.join(command)}")
    return Cost(time.perf_counter() - start, usage.ru_maxrss / 1024)


def best_costs(*commands: list[str]) -> list[Cost]:
    """The commands take turns, so that a busy spell on the machine slows them all."""
    rounds = [[run_once(command) for command in commands] for _ in range(REPEATS)]
    return [min(costs) for costs in zip(*rounds)]


def avx2_prefix(folder: Path) -> list[str]:
    """Highway is a shared library, so a preloaded one can tell it to leave AVX-512 alone."""
    source = "#include <hwy/targets.h>\nstatic const int held = (hwy::DisableTargets(HWY_AVX2 - 1), 0);\n"
    subprocess.run(["c++", "-shared", "-fPIC", "-x", "c++", "-", "-o", folder / "avx2.so", "-lhwy"],
                   input=source, text=True, check=True)
    return ["env", f"LD_PRELOAD={folder / 'avx2.so'}"]


def optimize(binary: Path, program: Path, options: list[str], folder: Path) -> list[str]:
    """The command that holds a program to 60 % of the peak power that this binary finds in it."""
    report = folder / "report.json"
    first = subprocess.run(grainforce("analyze", program, *options, "--json", str(report), binary=binary),
                           capture_output=True, text=True, check=False)
    if first.returncode == 2:
        sys.exit(first.stderr)
    # Read by line: a child's peak memory starts from this process's own.
    with report.open() as lines:
        peak_w = next(found[1] for line in lines if (found := re.search(r'"max_power_w": ?([^,}]+)', line)))
    return grainforce("optimize", program, *options, "--max-power", str(0.6 * 1.4 * float(peak_w)),
                      "-o", str(folder / "out.nc"), binary=binary)


def rs274_reads(program: Path) -> bool:
    """Where it stops early, it is no yardstick."""
    judge = subprocess.run(["rs274", "-g", program], stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                           stderr=subprocess.DEVNULL, check=False)
    with program.open("rb") as lines:
        return judge.stdout.count(b"\n") > 0.8 * sum(1 for _ in lines)


def compare(program: Path, options: list[str], folder: Path, avx2: list[str]) -> Gains:
    """Prints one program's row."""
    today, release = (optimize(binary, program, options, folder) for binary in (TODAY, RELEASE))
    reader, analyze, new, old, new_avx2, old_avx2, one_thread = best_costs(
        ["sh", "-c", 'rs274 -g "$0"; true', str(program)], grainforce("analyze", program, *options),
        today, release, [*avx2, *today], [*avx2, *release], [*today, "--threads", "1"])
    reader_s = reader.seconds if rs274_reads(program) else float("nan")
    gains = Gains(old.seconds / new.seconds, old_avx2.seconds / new_avx2.seconds)
    print(f"{program.name[:28]:28} {reader_s:6.2f} {analyze.seconds:8.2f} {new.seconds:9.2f} "
          f"{gains.native:7.2f} {gains.avx2:6.2f} {one_thread.seconds / new.seconds:8.2f} "
          f"{new.mebibytes:5.0f} {old.mebibytes:7.0f}", flush=True)
    return gains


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
    def analyze(name: str, lines: Iterator[str]) -> list[str]:
        return grainforce("analyze", write(folder / name, lines))

    print(f"100 lines: {1000 * best_costs(analyze('tiny.nc', programs.clearing(93)))[0].seconds:.0f} ms")
    print(f"full sheet, 1 mm bit: {run_once(analyze('sheet.nc', programs.sheet())).mebibytes:.0f} MiB")
    # Ten runs in a row last as long as the large one, so a quiet spell favours neither.
    ten_times = ["sh", "-c", 'for run in $(seq 10); do "$@" || [ $? = 1 ] || exit 2; done', "sh"]
    small, large = best_costs([*ten_times, *analyze("small.nc", programs.clearing(200_000))],
                              analyze("large.nc", programs.clearing(2_000_000)))
    print(f"200,000 to 2,000,000 lines: time x{10 * large.seconds / small.seconds:.1f}, "
          f"memory x{large.mebibytes / small.mebibytes:.1f}")


def print_rotary(folder: Path) -> None:
    def analyze(name: str, lines: Iterator[str], blank: str) -> list[str]:
        return grainforce("analyze", write(folder / name, lines), "--stock", blank, "--z-zero", "top",
                          "--rotary-feed", "surface")

    for kind in ("BALL", "FLAT"):
        flat, over, beside = best_costs(
            grainforce("analyze", write(folder / "flat.nc", programs.relief(20_000, kind))),
            analyze("over.nc", programs.relief(20_000, kind, 0), "round:50"),
            analyze("beside.nc", programs.relief(20_000, kind, 3), "round:50"))
        print(f"a relief wrapped, {kind.lower()} bit: time x{over.seconds / flat.seconds:.1f}, "
              f"or x{beside.seconds / flat.seconds:.1f} beside the axis")
    few, many = best_costs(analyze("few.nc", programs.spiral(100), "square:40"),
                           analyze("many.nc", programs.spiral(1000), "square:40"))
    print(f"100 to 1,000 turns: time x{many.seconds / few.seconds:.1f}")


def main(arguments: list[str]) -> None:
    divide = arguments.index("--") if "--" in arguments else len(arguments)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        jobs = [[job] if Path(job).exists() else shlex.split(job) for job in arguments[:divide]] or [
            [str(write(folder / "clearing.nc", programs.clearing(200_000)))],
            [str(write(folder / "relief.nc", programs.relief(70_000)))],
            [str(write(folder / "raster.nc", programs.raster(60_000)))]]
        avx2 = avx2_prefix(folder)
        print(f"{'':28} {'rs274':>6} {'analyze':>8} {'optimize':>9} {'release / this':>14} {'1 / all':>8}")
        print(f"{'':28} {'s':>6} {'s':>8} {'s':>9} {'':>7} {'AVX2':>6} {'threads':>8} {'MiB':>5} release")
        gains = [compare(Path(path), [*own, *arguments[divide + 1:]], folder, avx2) for path, *own in jobs]
        native, held = (statistics.geometric_mean(column) for column in zip(*gains))
        print(f"release / this, geometric mean: {native:.2f}, with AVX2 {held:.2f}")
        print(f"force kernel, scalar / vector: {kernel_ratio():.1f}")
        print_extremes(folder)
        print_rotary(folder)


if __name__ == "__main__":
    main(sys.argv[1:])
