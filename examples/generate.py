#!/usr/bin/env python3
"""Writes the programs of five examples: oak-pocket, cherry-box, vcarve-sign, relief and plywood-sheet.

Usage: generate.py [FOLDER]. By default they go beside their job files.
"""

import math
import sys
from pathlib import Path

Point = tuple[float, float]
SAFE_Z = 5.0


def number(value: float) -> str:
    return f"{round(value, 3) + 0.0:.3f}".rstrip("0").rstrip(".")


class Program:
    """G-code for GRBL in mm. Like a post-processor, it leaves out words that have not changed."""

    def __init__(self, title: str) -> None:
        self.lines = [f"({title})", "G21 G90 G17 G94"]
        self.words: dict[str, str] = {}

    def operation(self, name: str, tool: int = 0, rpm: int = 0) -> None:
        self.lines += ["", f"(Begin operation: {name})"]
        if tool:
            self.lines += ["M5", f"T{tool} M6", f"M3 S{rpm}", f"G0 Z{number(SAFE_Z)}"]
            self.words = {"Z": number(SAFE_Z)}

    def move(self, code: str, centre: str = "", **values: float) -> None:
        changed = {key: number(value) for key, value in values.items()
                   if centre and key != "F" or self.words.get(key) != number(value)}
        if changed.keys() - {"F"}:
            self.words.update(changed)
            self.lines.append(" ".join([code, *(key + text for key, text in changed.items())]) + centre)

    def enter(self, x: float, y: float, z: float, feed: float) -> None:
        self.move("G0", X=x, Y=y)
        self.move("G0", Z=1)
        self.move("G1", Z=z, F=feed)

    def follow(self, points: list[Point], feed: float) -> None:
        for x, y in points:
            self.move("G1", X=x, Y=y, F=feed)

    def retract(self) -> None:
        self.move("G0", Z=SAFE_Z)

    def text(self) -> str:
        return "\n".join([*self.lines, "M5", "M30", ""])


def rectangle(left: float, bottom: float, right: float, top: float) -> list[Point]:
    return [(left, bottom), (right, bottom), (right, top), (left, top), (left, bottom)]


def oak_pocket() -> str:
    """A tray at one feed throughout. That suits side cuts along the grain, and nothing heavier."""
    program = Program("Desk tray in oak, 180 x 120 x 19 mm. Z0 is the top.")
    feed, step, radius = 3500, 1.9, 3.175
    program.operation("Pocket", tool=1, rpm=18000)
    program.enter(50, 50, -5.5, 450)
    for ring in range(17):
        grow = min(ring * step, 33 - radius)
        program.follow(rectangle(50 - grow, 50 - grow, 130 + grow, 50 + grow)[::-1], feed)
    program.retract()
    program.operation("Pen slots")
    for y in (96, 108):
        program.enter(20, y, -6, 450)
        program.follow([(160, y)], feed)
        program.retract()
    return program.text()


def cherry_box() -> str:
    """A deep hollow in shallow passes, at the timid feed of a first tool library."""
    program = Program("Box in cherry, 140 x 90 x 25 mm. Z0 is the top.")
    feed, step = 900, 2.5
    program.operation("Hollow", tool=1, rpm=18000)
    for level in range(1, 7):
        program.enter(45, 45, -3 * level, 300)
        for ring in range(14):
            grow = ring * step
            program.follow(rectangle(45 - grow, 45 - grow, 95 + grow, 45 + grow)[::-1], feed)
        program.retract()
    return program.text()


def vcarve_sign() -> str:
    """Each stroke swells in its middle, so a V bit goes deeper there."""
    strokes: dict[str, list[list[Point]]] = {
        "W": [[(0, 1), (0.22, 0)], [(0.22, 0), (0.45, 0.8)], [(0.45, 0.8), (0.68, 0)], [(0.68, 0), (0.9, 1)]],
        "O": [[(0.45 + side * 0.4 * math.sin(i * math.pi / 24), 0.5 + 0.5 * math.cos(i * math.pi / 24))
               for i in range(25)] for side in (-1, 1)],
        "D": [[(0.12, 1), (0.12, 0)],
              [(0.12 + 0.7 * math.sin(i * math.pi / 24), 0.5 + 0.5 * math.cos(i * math.pi / 24))
               for i in range(25)]],
    }
    program = Program("Sign in cherry, 300 x 120 x 19 mm. Z0 is the top.")
    program.operation("Letters", tool=1, rpm=18000)
    for place, letter in enumerate("WOOD"):
        for stroke in strokes[letter]:
            if len(stroke) == 2:
                (x0, y0), (x1, y1) = stroke
                stroke = [(x0 + (x1 - x0) * i / 12, y0 + (y1 - y0) * i / 12) for i in range(13)]
            points = [(28 + 62 * place + 60 * x, 30 + 60 * y) for x, y in stroke]
            program.enter(*points[0], -1.5, 600)
            for i, (x, y) in enumerate(points):
                program.move("G1", X=x, Y=y, Z=-1.5 - 4.5 * math.sin(math.pi * i / (len(points) - 1)), F=3000)
            program.retract()
    program.operation("Border")
    program.enter(10, 10, -2.5, 600)
    program.follow(rectangle(10, 10, 290, 110), 3000)
    program.retract()
    return program.text()


def relief() -> str:
    """Ripples, roughed in terraces with a flat end mill and finished with a ball."""
    def surface(x: float, y: float) -> float:
        distance = math.hypot(x - 30, y - 20)
        return -4.5 + 2.5 * math.cos(distance / 3.2) * math.exp(-distance / 45)

    program = Program("Ripples in walnut, 60 x 40 x 15 mm. Z0 is the top.")
    program.operation("Rough", tool=1, rpm=18000)
    for row in range(11):
        y = 4.0 * row
        program.enter(-5, y, -1, 600)
        for x in range(-4, 66, 3):
            highest = max(surface(x + dx, y + dy) for dx in range(-6, 7) for dy in range(-3, 4))
            program.move("G1", X=x, Z=highest + 0.4, F=1800)
        program.retract()
    program.operation("Finish", tool=2, rpm=20000)
    program.enter(0, 0, surface(0, 0), 500)
    for row in range(41):
        for column in range(41):
            along = 1.5 * (column if row % 2 == 0 else 40 - column)
            program.move("G1", X=along, Y=row, Z=surface(along, row), F=3000)
    program.retract()
    return program.text()


def plywood_sheet() -> str:
    """Grooves first, then each part in two passes with a ramp in and rounded corners."""
    program = Program("Bookcase from birch plywood, 2440 x 1220 x 18 mm. Z0 is the top.")
    radius, feed = 4.7625, 9000
    sides = [(20.0, y, 1820.0, y + 280) for y in (20.0, 320.0)]
    shelves = [(x, y, x + 760, y + 270) for x in (20.0, 800.0, 1580.0) for y in (620.0, 910.0)]
    program.operation("Shelf grooves", tool=1, rpm=18000)
    for _, bottom, _, top in sides:
        for x in (120.0, 520.0, 920.0, 1320.0, 1720.0):
            program.enter(x, bottom - 6, -6, 1500)
            program.follow([(x, top + 6), (x + 8.475, top + 6), (x + 8.475, bottom - 6)], feed)
            program.retract()
    program.operation("Cut out")
    for left, bottom, right, top in [*sides, *shelves, (1850.0, 20.0, 2410.0, 600.0)]:
        program.enter(left, bottom - radius, 0, 1500)
        for depth in (12, 18.2):
            program.move("G1", X=left + 80, Z=-depth, F=3000)
            for x, y, out_x, out_y in ((right, bottom, 0, -1), (right, top, 1, 0), (left, top, 0, 1),
                                       (left, bottom, -1, 0)):
                program.follow([(x + radius * out_x, y + radius * out_y)], feed)
                centre = f" I{number(-radius * out_x)} J{number(-radius * out_y)}"
                program.move("G3", centre, X=x - radius * out_y, Y=y + radius * out_x)
        program.follow([(left + 80, bottom - radius)], feed)
        program.retract()
    return program.text()


def main() -> None:
    root = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent
    programs = {"oak-pocket/tray.nc": oak_pocket, "cherry-box/box.nc": cherry_box,
                "vcarve-sign/sign.nc": vcarve_sign, "relief/ripples.nc": relief,
                "plywood-sheet/bookcase.nc": plywood_sheet}
    for name, make in programs.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_bytes(make().encode("ascii"))


if __name__ == "__main__":
    main()
