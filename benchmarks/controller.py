#!/usr/bin/env python3
"""Time `cifmodal check --controller` beside ESCET's controller checker, and print a Markdown table.

A MODEL is a CIF file, or a table with a `model` column. Both tools get the supervisor that cifmodal writes for it,
without state invariants, which ESCET refuses. Times are wall times of the whole process: the best of the runs.
"""

import argparse
import csv
import json
import shlex
import statistics
import subprocess
import tempfile
import time
from pathlib import Path


def models_in(path: Path) -> list[Path]:
    if path.suffix != ".tsv":
        return [path]
    with path.open(encoding="utf-8", newline="") as table:
        return list(dict.fromkeys(path.parent / row["model"] for row in csv.DictReader(table, delimiter="\t")))


def timed(command: list[str], runs: int, timeout: float) -> tuple[float, str] | None:
    """The seconds and all that was printed, unless it ran out of time."""
    results = []
    for _ in range(runs):
        start = time.perf_counter()
        try:
            done = subprocess.run(command, capture_output=True, text=True, timeout=timeout, check=False)
        except subprocess.TimeoutExpired:
            return None
        results.append((time.perf_counter() - start, done.stdout or done.stderr))
    return min(results)


def write_supervisor(program: str, model: Path, file: str) -> None:
    """Without state invariants, which ESCET's checker refuses."""
    synthesis = [program, "synthesize", str(model), "-o", file, "--bdd-simplify=-guards-state-req-invs"]
    subprocess.run(synthesis, capture_output=True, check=True)


def print_mean(ratios: list[float]) -> None:
    if ratios:
        print(f"\nGeometric mean of the {len(ratios)} that ESCET finishes: {statistics.geometric_mean(ratios):.0f}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("models", nargs="+", type=Path, metavar="MODEL")
    parser.add_argument("--bin", default="target/release/cifmodal")
    parser.add_argument("--escet", required=True, type=shlex.split, help="the command for cifcontrollercheck")
    parser.add_argument("--runs", type=int, default=3, help="of cifmodal; ESCET gets one")
    parser.add_argument("--timeout", type=float, default=30)
    args = parser.parse_args()

    print("| model | violated | cifmodal (s) | ESCET (s) | ratio |\n| --- | --- | --- | --- | --- |")
    ratios = []
    for model in (model for path in args.models for model in models_in(path)):
        with tempfile.TemporaryDirectory() as scratch:
            file = f"{scratch}/sup.cif"
            write_supervisor(args.bin, model, file)
            ours = timed([args.bin, "check", file, "--controller", "--json"], args.runs, args.timeout)
            theirs = timed([*args.escet, file], 1, args.timeout)
        verdicts = json.loads(ours[1])["verdicts"] if ours else []
        violated = sum(verdict["result"] == "violated" for verdict in verdicts)
        peer, ratio = "time-out" if theirs is None else "refused", ""
        if theirs and "CONCLUSION" in theirs[1]:
            peer = f"{theirs[0]:.2f}"
            ratios.append(theirs[0] / (ours[0] if ours else args.timeout))
            ratio = f"{ratios[-1]:.0f}"
        own = f"{ours[0]:.3f}" if ours else "time-out"
        print(f"| {model.parent.name}/{model.stem} | {violated} | {own} | {peer} | {ratio} |", flush=True)
    print_mean(ratios)


if __name__ == "__main__":
    main()
