#!/usr/bin/env python3
"""Time `cifmodal synthesize` on some models, beside ESCET, an older release or itself, and print a Markdown table.

A MODEL is a CIF file, a table with a `model` column (and perhaps `states`, which is then checked), or a folder. Of a
folder, every CIF file counts that no other imports. Times are wall times of the whole process: the median of the runs.
"""

import argparse
import csv
import json
import os
import re
import shlex
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

from shuffle import shuffled_copy

TRIVIAL_MODEL = "plant P: location: initial; marked; end\n"


@dataclass(frozen=True)
class Case:
    name: str
    path: Path
    states: str | None = None


@dataclass(frozen=True)
class Run:
    seconds: float
    megabytes: float
    output_bytes: int
    stdout: str


class NoAnswer(Exception):
    """A tool failed or ran out of time."""


def cases_in(path: Path) -> list[Case]:
    if path.is_dir():
        files = sorted(path.resolve().rglob("*.cif"))
        imported = {
            (file.parent / name.replace("\\\\", "/")).resolve()
            for file in files
            for names in re.findall(r"\bimport\s+([^;]*);", file.read_text(errors="replace"))
            for name in re.findall(r'"([^"]*)"', names)
        }
        return [Case(str(file.relative_to(path.resolve())), file) for file in files if file not in imported]
    if path.suffix != ".tsv":
        return [Case(path.name, path)]
    with path.open(encoding="utf-8", newline="") as table:
        rows = [row for row in csv.DictReader(table, delimiter="\t") if row.get("options", "-") == "-"]
    known = [row.get("states", "-") for row in rows]
    return [Case(r["model"], path.parent / r["model"], s if s.isdigit() else None) for r, s in zip(rows, known)]


def measure(command: list[str], model: Path, runs: int, timeout: float) -> Run:
    """The first run goes through GNU time for its peak memory, which a child of this script would inherit."""
    with tempfile.TemporaryDirectory() as scratch:
        output, usage = Path(scratch, "out.cif"), Path(scratch, "usage")
        command = [*command, str(model), *([] if "check" in command else ["-o", str(output)])]
        watched = ["time", "-q", "-f", "%M", "-o", str(usage), "timeout", "-s", "KILL", str(timeout), *command]
        times: list[float] = []
        # A short run is repeated without the wrappers. A long one is not worth repeating.
        while len(times) <= runs and sum(times) < 10:
            start = time.perf_counter()
            done = subprocess.run(command if times else watched, capture_output=True, text=True, check=False)
            times.append(time.perf_counter() - start)
            if done.returncode not in (0, 1):
                raise NoAnswer(f"none in {timeout:g} s" if times[-1] >= timeout else f"exit {done.returncode}")
        size = output.stat().st_size if output.exists() else 0
        return Run(statistics.median(times[1:] or times), int(usage.read_text().split()[-1]) / 1024, size, done.stdout)


def cells(run: Run) -> list[str]:
    return [f"{run.seconds * 1000:,.1f}", f"{run.megabytes:,.0f}", f"{run.output_bytes:,}"]


def print_row(*row: str) -> None:
    print("|", " | ".join(row), "|", flush=True)


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("models", nargs="+", type=Path, metavar="MODEL")
    parser.add_argument("--bin", default="target/release/cifmodal")
    peers = parser.add_mutually_exclusive_group()
    peers.add_argument("--escet", metavar="COMMAND", help="compare with this `cifdatasynth`, run with `-t nodes`")
    peers.add_argument("--release", metavar="BINARY", help="compare with another cifmodal, which is run once")
    peers.add_argument("--check", choices=["output", "model"], help="compare with `check` on the output or the model")
    peers.add_argument("--ignore-modes", action="store_true", help="compare with cifmodal's own `--ignore-modes`")
    peers.add_argument("--shuffle", type=int, metavar="SEED", help="compare with the model shuffled and renamed")
    parser.add_argument("--runs", type=int, default=5, help="fewer are made once they have taken ten seconds")
    parser.add_argument("--timeout", type=float, default=120, help="seconds for each run")
    return parser.parse_args()


def escet_start_up(command: list[str], args: argparse.Namespace) -> float:
    with tempfile.TemporaryDirectory() as scratch:
        Path(scratch, "trivial.cif").write_text(TRIVIAL_MODEL)
        seconds = measure(command, Path(scratch, "trivial.cif"), args.runs, args.timeout).seconds
    usage = subprocess.run([*command, "--help"], capture_output=True, text=True, check=False).stdout
    version = "".join(re.findall(r"\(version\s+([^)]*)\)", usage)[:1]) or "(version unknown)"
    print(f"ESCET {version} takes {seconds * 1000:,.0f} ms for a model with one state.\n")
    return seconds


def compare(case: Case, ours: list[str], peer: list[str] | None, args: argparse.Namespace) -> tuple[Run, Run] | None:
    """Prints one row. Raises ValueError for a wrong number of states."""
    row, runs = [case.name], []
    with tempfile.TemporaryDirectory() as scratch:
        model = case.path if args.shuffle is None else shuffled_copy(case.path, Path(scratch), args.shuffle)
        if args.check == "output":
            model = Path(scratch, "supervised.cif")
            subprocess.run([*ours, str(case.path), "-o", str(model)], capture_output=True, check=False)
        for command, path in [(ours, case.path), *([(peer, model)] if peer else [])]:
            is_release = bool(args.release) and command is peer
            try:
                runs.append(run := measure(command, path, 0 if is_release else args.runs, args.timeout))
                row += cells(run)
                if command == ours and case.states not in (None, json.loads(run.stdout)["states"]):
                    raise ValueError(f"{case.name}: expected {case.states} states, not {run.stdout}")
            except NoAnswer as reason:
                row += [str(reason), "", ""]
                # A release that gives no answer in time took at least that long.
                runs += [Run(args.timeout, 0, 0, "")] * (is_release and str(reason).startswith("none"))
    both = (runs[0], runs[1]) if len(runs) == 2 else None
    print_row(*row, *([f"{both[1].seconds / both[0].seconds:,.2f}" if both else ""] if peer else []))
    return both


def main() -> None:
    args = parse_arguments()
    if not (shutil.which("time") and shutil.which("timeout")):
        sys.exit("GNU time and timeout are needed")
    ours = [args.bin, "synthesize", "--json"]
    peer, label, start_up = None, "", 0.0
    if args.escet:
        peer, label = [*shlex.split(args.escet), "-t", "nodes"], "ESCET"
        start_up = escet_start_up(peer, args)
    elif args.release:
        peer, label = [args.release, "synthesize", "--json"], "release"
    elif args.check:
        peer, label = [args.bin, "check", "--json"], "check"
    elif args.ignore_modes:
        peer, label = [*ours, "--ignore-modes"], "without modes"
    elif args.shuffle is not None:
        peer, label = ours, "shuffled"

    heads = ["ms", "MB", "bytes written", *([f"{label}: ms", "MB", "bytes written", "time ratio"] if peer else [])]
    print_row("model", *heads)
    print_row("---", *["---:"] * len(heads))
    pairs = [both for path in args.models for case in cases_in(path) if (both := compare(case, ours, peer, args))]
    if pairs:
        mean = statistics.geometric_mean(theirs.seconds / own.seconds for own, theirs in pairs)
        print(f"\nGeometric mean of the time ratios, over {len(pairs)} models on {os.cpu_count()} cores: {mean:,.2f}")
    if start_up and (net := [(t.seconds - start_up) / o.seconds for o, t in pairs if t.seconds > start_up]):
        print(f"Without ESCET's start-up, over the {len(net)} that take longer: {statistics.geometric_mean(net):,.2f}")


if __name__ == "__main__":
    main()
