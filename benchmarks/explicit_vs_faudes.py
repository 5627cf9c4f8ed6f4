#!/usr/bin/env python3
"""Time the explicit engine beside libFAUDES (`pip install faudes`), and print a Markdown table.

A MODEL is FAMILY:SIZE. The families are `line`, machines in a row with buffers that may not overflow, and
`philosophers`, a ring that can deadlock. Both tools compose the automata, synthesize and write the supervisor, and must
agree on its size. Times are CPU times of the whole process: the median of the runs for cifmodal, one run for libFAUDES.
"""

import argparse
import importlib
import json
import os
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from functools import reduce
from pathlib import Path
from typing import Any

DEFAULT_MODELS = ["line:7", "line:8", "line:9", "philosophers:8", "philosophers:9"]


@dataclass(frozen=True)
class Automaton:
    """The source of the first edge is the initial and only marked location. Controllable events start with `c_`."""

    kind: str
    name: str
    edges: list[tuple[str, str, str]]

    def locations(self) -> list[str]:
        return list(dict.fromkeys(source for source, _, _ in self.edges))


def line(size: int) -> Iterator[Automaton]:
    for i in range(size):
        work = [("off", f"c_load{i}", "busy"), ("busy", f"u_deliver{i}", "off")]
        yield Automaton("plant", f"M{i}", [*work, ("busy", f"u_jam{i}", "stuck"), ("stuck", f"c_clear{i}", "off")])
    for i in range(size - 1):
        yield Automaton("requirement", f"B{i}", [("free", f"u_deliver{i}", "held"), ("held", f"c_load{i + 1}", "free")])


def philosophers(size: int) -> Iterator[Automaton]:
    for i in range(size):
        meal = [("none", f"c_first{i}", "one"), ("one", f"c_second{i}", "two"), ("two", f"u_rest{i}", "none")]
        yield Automaton("plant", f"P{i}", meal)
    for i, neighbour in ((i, (i - 1) % size) for i in range(size)):
        taken = [("down", event, "up") for event in (f"c_first{i}", f"c_second{neighbour}")]
        yield Automaton("plant", f"F{i}", taken + [("up", f"u_rest{user}", "down") for user in (i, neighbour)])


def automata_of(model: str) -> list[Automaton]:
    family, _, size = model.partition(":")
    families = {"line": line, "philosophers": philosophers}
    if family not in families or not size.isdigit() or int(size) < 2:
        sys.exit(f"{model} is no model: write line:N or philosophers:N, with N at least 2")
    return list(families[family](int(size)))


def events_of(automata: list[Automaton]) -> list[str]:
    return list(dict.fromkeys(event for automaton in automata for _, event, _ in automaton.edges))


def as_cif(automata: list[Automaton]) -> Iterator[str]:
    for event in events_of(automata):
        yield f"{'controllable' if event.startswith('c_') else 'uncontrollable'} {event};\n"
    for automaton in automata:
        yield f"{automaton.kind} {automaton.name}:\n"
        for index, location in enumerate(automaton.locations()):
            yield f"location {location}:{' initial; marked;' * (index == 0)}\n"
            yield from (f"edge {event} goto {to};\n" for source, event, to in automaton.edges if source == location)
        yield "end\n"


def synthesize_with_faudes(automata: list[Automaton], output: str) -> None:
    faudes: Any = importlib.import_module("faudes")
    faudes.StateNamesOff()

    def generator(automaton: Automaton) -> Any:
        result = faudes.Generator()
        states = {location: result.InsState() for location in automaton.locations()}
        for source, event, target in automaton.edges:
            result.SetTransition(states[source], result.InsEvent(event), states[target])
        result.SetInitState(states[automaton.edges[0][0]])
        result.SetMarkedState(states[automaton.edges[0][0]])
        return result

    def parallel(left: Any, right: Any) -> Any:
        result = faudes.Generator()
        faudes.Parallel(left, right, result)
        return result

    events = events_of(automata)
    anything = Automaton("requirement", "anything", [("any", event, "any") for event in events])
    plant, specification = (
        reduce(parallel, (generator(automaton) for automaton in [*automata, anything] if automaton.kind == kind))
        for kind in ("plant", "requirement")
    )
    controllable, supervisor = faudes.EventSet(), faudes.Generator()
    for event in events:
        if event.startswith("c_"):
            controllable.Insert(event)
    faudes.SupCon(plant, controllable, specification, supervisor)
    supervisor.Write(output)
    print(json.dumps({"states": str(supervisor.Size()), "transitions": str(supervisor.TransRelSize())}))


@dataclass(frozen=True)
class Run:
    seconds: float
    megabytes: float
    answer: dict[str, str]


def measure(command: list[str], scratch: str) -> Run:
    """GNU time gives the peak memory, which a child of this script would inherit. Its own clock is too coarse."""
    peak = Path(scratch, "peak")
    with subprocess.Popen(["time", "-f", "%M", "-o", str(peak), *command], stdout=subprocess.PIPE, text=True) as child:
        printed = child.stdout.read() if child.stdout else ""
        _, status, usage = os.wait4(child.pid, 0)
    if status != 0:
        sys.exit(f"failed: {' '.join(command)}")
    answer = json.loads(printed[printed.index("{") :])
    return Run(usage.ru_utime + usage.ru_stime, int(peak.read_text()) * 1024 / 1e6, answer)


def compare(model: str, args: argparse.Namespace) -> list[str]:
    with tempfile.TemporaryDirectory() as scratch:
        source, output = Path(scratch, "model.cif"), str(Path(scratch, "supervisor"))
        source.write_text("".join(as_cif(automata_of(model))))
        command = [args.bin, "synthesize", str(source), "--engine", "explicit", "--json", "-o", output]
        runs = [measure(command, scratch) for _ in range(args.runs)]
        peer = None if args.alone else measure([sys.executable, __file__, model, "--faudes-output", output], scratch)
    seconds, answer = statistics.median(run.seconds for run in runs), runs[0].answer
    if peer and any(peer.answer[count] != answer[count] for count in ("states", "transitions")):
        sys.exit(f"{model}: libFAUDES found {peer.answer}, and cifmodal {answer}")
    counts = [f"{int(answer[count]):,}" for count in ("states", "explored_states", "explored_transitions")]
    ours = [f"{seconds:.3f}", f"{runs[0].megabytes:.0f}"]
    theirs = [f"{peer.seconds:.1f}", f"{peer.megabytes:.0f}", f"{peer.seconds / seconds:.0f}"] if peer else ["-"] * 3
    return [model, *counts, *ours, *theirs]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("models", nargs="*", metavar="MODEL", default=DEFAULT_MODELS)
    parser.add_argument("--bin", default="target/release/cifmodal")
    parser.add_argument("--runs", type=int, default=5)
    parser.add_argument("--alone", action="store_true", help="leave out libFAUDES, for sizes that it cannot reach")
    parser.add_argument("--faudes-output", help=argparse.SUPPRESS)
    args = parser.parse_args()
    if args.faudes_output:
        synthesize_with_faudes(automata_of(args.models[0]), args.faudes_output)
        return
    sizes = ["supervisor states", "explored states", "explored transitions"]
    columns = ["model", *sizes, "cifmodal s", "cifmodal MB", "libFAUDES s", "libFAUDES MB", "times faster"]
    print(f"| {' | '.join(columns)} |\n| --- |{' ---: |' * (len(columns) - 1)}")
    for model in args.models:
        print(f"| {' | '.join(compare(model, args))} |", flush=True)


if __name__ == "__main__":
    main()
