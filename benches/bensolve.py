"""Run Bensolve on a VLP file and count its vertices: bensolve.py PROGRAM.vlp TOLERANCE RANGES CAP

With a tolerance, each objective is first divided by its range, so that Bensolve's absolute epsilon means what
flowfront's error bound does. benpy has no option for epsilon, so Bensolve's own `main` inside it is called.
"""

import ctypes
import json
import os
import sys
from pathlib import Path

import benpy

from peers import timed


def rescaled(program: Path, ranges: list[float]) -> Path:
    """A copy in which every objective has the largest range."""
    lines = [line.split() for line in program.read_text().splitlines()]
    for line in lines:
        if line[:1] == ["o"]:
            line[3] = repr(float(line[3]) * max(ranges) / ranges[int(line[1]) - 1])
    copy = program.with_stem("rescaled")
    copy.write_text("".join(" ".join(line) + "\n" for line in lines))
    return copy


def vertices(program: Path, *flags: str) -> int:
    """Bensolve prints the upper image to the process's output, a row that starts with 1 for each vertex."""
    arguments = [word.encode() for word in ["bensolve", str(program), "--bounded", "-m", "1", *flags]]
    printed, output = program.with_suffix(".out"), os.dup(1)
    with printed.open("w") as file:
        os.dup2(file.fileno(), 1)
        ctypes.CDLL(benpy.__file__).main(len(arguments), (ctypes.c_char_p * (len(arguments) + 1))(*arguments))
        ctypes.CDLL(None).fflush(None)
        os.dup2(output, 1)
    image = printed.read_text().split("Upper image")[1].split("Lower image")[0]
    return sum(line.startswith("1") for line in image.splitlines())


if __name__ == "__main__":
    program, tolerance, ranges = Path(sys.argv[1]), float(sys.argv[2]), json.loads(sys.argv[3])
    flags = ["-e", repr(tolerance * max(ranges))] if tolerance else []
    if tolerance:
        program = rescaled(program, ranges)
    timed(lambda: vertices(program, *flags), float(sys.argv[4]))
