#!/usr/bin/env python3
"""Time `cifmodal synthesize` on families of models as their size or range grows, so that a cliff shows.

A *jump* is the ratio of the times of two neighbouring sizes, either way round, beyond the square of the ratio of the
sizes. Times under 50 ms count as 50 ms. The exit status is 1 if a jump is larger than --limit, or a run gives no answer.
"""

import argparse
import sys
import tempfile
from itertools import pairwise
from pathlib import Path

from compare import NoAnswer, measure, print_row
from idioms import FAMILIES

NOTICEABLE = 0.05


def jump(first: tuple[int, float], second: tuple[int, float]) -> float:
    ratio = max(second[1], NOTICEABLE) / max(first[1], NOTICEABLE)
    return max(ratio / (second[0] / first[0]) ** 2, 1 / ratio, 1)


def sweep(family: str, args: argparse.Namespace) -> float:
    """Prints one row, and gives the largest jump."""
    write, sizes = FAMILIES[family]
    times: list[tuple[int, float]] = []
    with tempfile.TemporaryDirectory() as scratch:
        for size in sizes:
            (model := Path(scratch, "model.cif")).write_text(write(size))
            try:
                times.append((size, measure([args.bin, "synthesize"], model, args.runs, args.timeout).seconds))
            except NoAnswer:
                times.append((size, float("inf")))
                break
    largest = max((jump(first, second) for first, second in pairwise(times)), default=float("inf"))
    print_row(family, ", ".join(f"{size}: {seconds * 1000:,.0f}" for size, seconds in times), f"{largest:.1f}")
    return largest


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("families", nargs="*", metavar="FAMILY", help=f"of {', '.join(FAMILIES)}; by default all")
    parser.add_argument("--bin", default="target/release/cifmodal")
    parser.add_argument("--runs", type=int, default=1, help="after a first one")
    parser.add_argument("--timeout", type=float, default=20, help="seconds for each run")
    parser.add_argument("--limit", type=float, default=5)
    args = parser.parse_args()
    print_row("family", "size: ms", "largest jump")
    print_row("---", "---", "---:")
    jumps = [sweep(family, args) for family in args.families or FAMILIES]
    sys.exit(not all(largest <= args.limit for largest in jumps))


if __name__ == "__main__":
    main()
