#!/usr/bin/env python3
"""Time `cifmodal synthesize` on Petri nets beside GreatSPN's RGMEDD5, and print a Markdown table.

TABLE has the columns `model` and `states`. For each NAME.cif in it, NETS/NAME/model.net is the same net for GreatSPN.
Times are CPU seconds of the whole process: the best of the runs.
"""

import argparse
import re
import resource
import shlex
import statistics
import subprocess
import tempfile
from pathlib import Path

from compare import Case, cases_in

# A run that takes longer is not repeated.
SHORT_SECONDS = 0.3


def cpu_seconds(command: list[str], case: Case, runs: int, limit: int) -> float | None:
    """None if it does not give the known count within the limit."""
    times: list[float] = []
    while len(times) < runs and sum(times) < SHORT_SECONDS:
        before = resource.getrusage(resource.RUSAGE_CHILDREN)
        done = subprocess.run(["prlimit", f"--cpu={limit}", *command], capture_output=True, text=True, check=False)
        after = resource.getrusage(resource.RUSAGE_CHILDREN)
        count = re.search(r'(?:"states": ?"|STATE_SPACE STATES )(\d+)', done.stdout)
        if count is None:
            return None
        if count[1] != case.states:
            raise SystemExit(f"{command[0]} counts {count[1]} states for {case.name}, not {case.states}")
        times.append(after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime)
    return min(times)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("table", type=Path, metavar="TABLE")
    parser.add_argument("nets", type=Path, metavar="NETS")
    parser.add_argument("--bin", default="target/release/cifmodal")
    parser.add_argument("--greatspn", required=True, type=shlex.split, help="the command, with {} for the net")
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--limit", type=int, default=5, help="in CPU seconds")
    args = parser.parse_args()

    print("| Net | cifmodal | GreatSPN | Times faster |\n| --- | ---: | ---: | ---: |")
    ratios, solved = [], [0, 0]
    for case in cases_in(args.table):
        with tempfile.TemporaryDirectory() as scratch:
            own = [args.bin, "synthesize", str(case.path), "-o", f"{scratch}/out.cif", "--json"]
            peer = [word.format(args.nets / case.path.stem / "model") for word in args.greatspn]
            ours, theirs = times = [cpu_seconds(command, case, args.runs, args.limit) for command in (own, peer)]
        solved = [count + (time is not None) for count, time in zip(solved, times)]
        ratios += [theirs / ours] if ours and theirs else []
        cells = ["none" if time is None else f"{time:.3f}" for time in times]
        print(
            f"| {case.path.stem} | {' | '.join(cells)} | {f'{ratios[-1]:.1f}' if ours and theirs else ''} |", flush=True
        )
    print(f"\ncifmodal solves {solved[0]}, and GreatSPN {solved[1]}.")
    if ratios:
        print(
            f"On the {len(ratios)} of both: {statistics.geometric_mean(ratios):.1f} times, at worst {min(ratios):.2f}"
        )


if __name__ == "__main__":
    main()
