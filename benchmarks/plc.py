#!/usr/bin/env python3
"""Time `cifmodal plc` beside ESCET's merger and controller checker, and print a Markdown table.

A MODEL is a CIF file, or a table with a `model` column. It gets the starter mapping, unless it is written as
MODEL=MAPPING. ESCET gets the supervisor ready-made, and cifmodal's time includes the synthesis.
Times are wall times of the whole processes: the best of the runs.
"""

import argparse
import json
import re
import shlex
import subprocess
import tempfile
from pathlib import Path

from controller import models_in, print_mean, timed, write_supervisor


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("models", nargs="+", metavar="MODEL")
    parser.add_argument("--bin", default="target/release/cifmodal")
    parser.add_argument("--merge", required=True, type=shlex.split, help="the command for cifmerge")
    parser.add_argument("--check", required=True, type=shlex.split, help="the command for cifcontrollercheck")
    parser.add_argument("--runs", type=int, default=3, help="of cifmodal; ESCET gets one")
    parser.add_argument("--timeout", type=float, default=30)
    args = parser.parse_args()

    print("| model | result | cifmodal (s) | ESCET (s) | ratio |\n| --- | --- | --- | --- | --- |")
    pairs = [text.partition("=") for text in args.models]
    ratios = []
    for model, mapping in ((model, mapping) for path, _, mapping in pairs for model in models_in(Path(path))):
        with tempfile.TemporaryDirectory() as scratch:
            supervisor, merged, hardware = f"{scratch}/sup.cif", f"{scratch}/merged.cif", mapping or f"{scratch}/hw.cif"
            if not mapping:
                subprocess.run([args.bin, "plc", model, "--write-mapping", hardware], capture_output=True, check=True)
            write_supervisor(args.bin, model, supervisor)
            verification = [args.bin, "plc", str(model), "--mapping", hardware, "-o", f"{scratch}/code.cif", "--json"]
            ours = timed(verification, args.runs, args.timeout)
            # ESCET's checker refuses automata without a kind.
            with_kinds = Path(scratch, "plants.cif")
            with_kinds.write_text(re.sub(r"(?m)^\s*automaton ", "plant ", Path(hardware).read_text("utf-8")), "utf-8")
            merging = timed([*args.merge, supervisor, str(with_kinds), "-o", merged], 1, args.timeout)
            checking = timed([*args.check, merged], 1, args.timeout)
        peer, ratio = "time-out" if merging is None or checking is None else "refused", ""
        if merging and checking and "CONCLUSION" in checking[1]:
            peer = f"{merging[0] + checking[0]:.2f}"
            ratios.append(float(peer) / (ours[0] if ours else args.timeout))
            ratio = f"{ratios[-1]:.0f}"
        own = f"{json.loads(ours[1])['result']} | {ours[0]:.3f}" if ours else " | time-out"
        print(f"| {model.parent.name}/{model.stem} | {own} | {peer} | {ratio} |", flush=True)
    print_mean(ratios)


if __name__ == "__main__":
    main()
