#!/usr/bin/env python3
"""Analyses a slot with a force law written in Python: own_law.py [PATH/TO/libgrainforce.so]"""

import ctypes
import json
import sys
from ctypes import CFUNCTYPE, POINTER, c_char_p, c_double, c_float, c_int, c_size_t, c_void_p
from typing import Any

GF_OVERLOADS, GF_TEXT_ERROR, GF_TEXT_JSON = 1, 0, 3

SLOT = b"G21 G90\nS18000 M3\nG0 X-10 Y0 Z5\nG0 Z-4\nG1 X60 F1500\nG0 Z5\nM2\n"
OPTIONS = {"tool": "flat:6", "stock": "0,-20,-18,100,20,0", "grain": "x",
           "threads": "1"}  # Python runs one callback at a time anyway.
KT_N_MM2 = 40.0


class Edge(ctypes.Structure):
    """gf_edge of grainforce.h."""

    _fields_ = [("count", c_size_t),
                *((name, c_double) for name in ("helix_deg", "rake_deg", "edge_radius_um", "speed_m_s")),
                *((name, POINTER(c_float)) for name in (
                    "chip_mm", "grain_angle_deg", "along_edge_share", "up_share", "density_kg_m3",
                    "tangential_n_mm", "thrust_n_mm", "back_n_mm"))]


Law = CFUNCTYPE(c_int, c_void_p, POINTER(Edge))


def force_in_proportion_to_chip(_user: Any, pointer: Any) -> int:
    edge = pointer.contents
    for i in range(edge.count):
        edge.tangential_n_mm[i] = KT_N_MM2 * edge.chip_mm[i]
    return 0


def load(path: str) -> ctypes.CDLL:
    library = ctypes.CDLL(path)
    signatures: list[tuple[str, Any, list[Any]]] = [
        ("gf_job_new", c_void_p, []),
        ("gf_job_set_option", c_int, [c_void_p, c_char_p, c_char_p]),
        ("gf_job_set_law", c_int, [c_void_p, c_char_p, Law, c_void_p]),
        ("gf_job_free", None, [c_void_p]),
        ("gf_analyze", c_void_p, [c_void_p, c_char_p, c_size_t, c_void_p, c_void_p]),
        ("gf_result_status", c_int, [c_void_p]),
        ("gf_result_text", c_char_p, [c_void_p, c_int, c_void_p]),
        ("gf_result_free", None, [c_void_p])]
    for name, result, arguments in signatures:
        function = getattr(library, name)
        function.restype, function.argtypes = result, arguments
    return library


def main() -> None:
    library = load(sys.argv[1] if len(sys.argv) > 1 else "libgrainforce.so.1")
    law = Law(force_in_proportion_to_chip)  # Kept in a variable: it must outlive the job and the result.
    job = library.gf_job_new()
    for name, value in OPTIONS.items():
        library.gf_job_set_option(job, name.encode(), value.encode())
    library.gf_job_set_law(job, b"proportional", law, None)
    result = library.gf_analyze(job, SLOT, len(SLOT), None, None)
    try:
        if library.gf_result_status(result) > GF_OVERLOADS:
            sys.exit(library.gf_result_text(result, GF_TEXT_ERROR, None).decode())
        report = json.loads(library.gf_result_text(result, GF_TEXT_JSON, None))
    finally:
        library.gf_result_free(result)
        library.gf_job_free(job)
    # Under this law, power is kt times the volume removed each second.
    print(f"by hand: {KT_N_MM2 * 6 * 4 * 1500 / 60 / 1000:.0f} W")
    print(f"grainforce: {report['summary']['max_power_w']:.0f} W")


if __name__ == "__main__":
    main()
