"""Programs for the benchmark, in the manner of the heaviest that CAMs write."""
import math
from collections.abc import Iterator


def header(diameter_mm: float, kind: str) -> str:
    corner_mm = diameter_mm / 2 if kind == "BALL" else 0
    return f"(T1 D={diameter_mm} CR={corner_mm} - {kind} END MILL)\nG21 G90 G17\nS18000 M3\nG0 Z5"


def clearing(lines: int) -> Iterator[str]:
    """Round pockets, each cleared in levels by a spiral of short chords. More lines make more pockets."""
    yield header(12, "FLAT")
    for index in range(lines):
        level, step = divmod(index, 5000)
        pocket, depth = divmod(level, 4)
        angle = math.sqrt(step) * 2.5
        radius = angle * 3 / (2 * math.pi)
        x = 200 * (pocket % 10) + radius * math.cos(angle)
        y = 200 * (pocket // 10) + radius * math.sin(angle)
        if step == 0:
            yield f"G0 Z5\nX{x:.3f} Y{y:.3f}\nG1 Z{-5 * (depth + 1)} F600\nF3000"
        yield f"X{x:.3f} Y{y:.3f}"
    yield "G0 Z5\nM2"


def relief(lines: int, kind: str = "BALL", aside_mm: float | None = None) -> Iterator[str]:
    """Rolling hills at 11 % stepover. With `aside_mm` from the axis, the rows run round a 50 mm blank."""
    yield header(3, kind)
    yield f"G0 X0 Y{aside_mm or 0}\nG1 Z-1 F2000"
    for index in range(lines):
        row, column = divmod(index, 280)
        x, y = (column if row % 2 == 0 else 279 - column) / 3, row / 3
        z = -4 + 2 * math.sin(x / 6) * math.cos(y / 9) + 0.5 * math.sin(x / 2 + y / 3)
        place = f"X{x:.3f} Y{y:.3f}" if aside_mm is None else f"X{y:.3f} A{math.degrees(x / 21):.3f}"
        yield f"{place} Z{z:.3f}"
    yield "G0 Z5\nM2"


def spiral(turns: int) -> Iterator[str]:
    """One move that turns a square blank round."""
    yield header(6, "FLAT")
    yield f"G0 X0 Y0\nG1 Z-2 F2000\nX{2 * turns} A{360 * turns}\nG0 Z30\nM2"


def raster(lines: int) -> Iterator[str]:
    """A bowl roughed in thin levels, by long one-way passes."""
    yield header(3, "FLAT")
    for index in range(lines // 4):
        level, row = divmod(index, 140)
        radius, x = 71 - level / 4, row - 69.5
        half = math.sqrt(max(radius * radius - x * x, 1))
        yield f"G0 X{x} Y{-half:.3f}\nG1 Z{-0.2 * (level + 1):.1f} F600\nY{half:.3f} F2000\nG0 Z5"
    yield "M2"


def sheet() -> Iterator[str]:
    """Rings that cover a 2440 x 1220 mm sheet, cut with a 1 mm bit."""
    yield header(1, "FLAT")
    for x in range(20, 2440, 20):
        for y in range(20, 1220, 20):
            yield f"G0 X{x - 15} Y{y}\nG1 Z-1 F300\nG2 X{x - 15} Y{y} I15 J0 F900\nG0 Z5"
    yield "M2"
