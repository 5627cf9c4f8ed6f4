#!/usr/bin/env python3
"""Time the language server from a change to its diagnostics, beside a fresh `cifmodal lint`, and watch its memory.

    benchmarks/editor.py MODEL.cif [MORE.cif ...] [--bin target/release/cifmodal] [--edits 1000]

Each model is opened as a main file. A requirement is typed at its end and erased again, key by key, so most texts have
a syntax error. Live results are on, and every so often a valid text is left alone until they start. Linux only.
"""

import argparse
import json
import statistics
import subprocess
import time
from pathlib import Path
from typing import Any

TYPED = "\nrequirement 1 < 2;"
# Long enough for synthesis to start, so that the next key has something to cancel.
PAUSE_SECONDS = 0.3


class Server:
    def __init__(self, program: str) -> None:
        self.process = subprocess.Popen([program, "lsp"], stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        self.send("initialize", {"capabilities": {}}, id=0)
        self.receive()
        self.send("initialized", {})

    def send(self, method: str, params: object, **more: int) -> None:
        body = json.dumps({"jsonrpc": "2.0", "method": method, "params": params, **more}).encode()
        assert self.process.stdin
        self.process.stdin.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
        self.process.stdin.flush()

    def receive(self) -> Any:
        assert self.process.stdout
        length = int(self.process.stdout.readline().split(b":")[1])
        self.process.stdout.readline()
        return json.loads(self.process.stdout.read(length))

    def wait_for(self, method: str, **fields: object) -> Any:
        while True:
            message = self.receive()
            if message.get("method") == method and fields.items() <= message["params"].items():
                return message["params"]

    def resident_megabytes(self) -> float:
        status = Path(f"/proc/{self.process.pid}/status").read_text()
        return int(status.split("VmRSS:")[1].split()[0]) / 1024


def lint_milliseconds(program: str, model: Path) -> float:
    start = time.perf_counter()
    subprocess.run([program, "lint", model], capture_output=True, check=True)
    return (time.perf_counter() - start) * 1000


def measure(program: str, model: Path, edits: int) -> list[str]:
    uri, text = model.resolve().as_uri(), model.read_text(errors="replace")
    server, start = Server(program), time.perf_counter()
    server.send("textDocument/didOpen", {"textDocument": {"uri": uri, "languageId": "cif", "version": 0, "text": text}})
    summary = server.wait_for("cifmodal/live", version=0)["summary"]
    while summary == "Solving…":
        summary = server.wait_for("cifmodal/live", version=0)["summary"]
    live = "none" if summary.startswith("No") else f"{time.perf_counter() - start:.2f} s"

    lengths = [*range(len(TYPED)), *range(len(TYPED), 0, -1)]
    delays, memory = [], []
    for version in range(1, edits + 1):
        length = lengths[version % len(lengths)]
        change = {"text": text + TYPED[:length]}
        start = time.perf_counter()
        server.send(
            "textDocument/didChange", {"textDocument": {"uri": uri, "version": version}, "contentChanges": [change]}
        )
        server.wait_for("textDocument/publishDiagnostics", uri=uri, version=version)
        delays.append((time.perf_counter() - start) * 1000)
        if length == len(TYPED):
            time.sleep(PAUSE_SECONDS)
        memory.append(server.resident_megabytes())
    server.process.kill()
    server.process.wait()

    lint = statistics.median(lint_milliseconds(program, model) for _ in range(9))
    times = [statistics.median(delays), statistics.quantiles(delays, n=100)[98], lint]
    quarters = [max(memory[edits * quarter // 4 : edits * (quarter + 1) // 4]) for quarter in range(4)]
    return [model.name, *(f"{it:.1f} ms" for it in times), live, ", ".join(f"{it:.0f}" for it in quarters)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("models", nargs="+", type=Path)
    parser.add_argument("--bin", default="target/release/cifmodal")
    parser.add_argument("--edits", type=int, default=1000)
    arguments = parser.parse_args()
    print(
        "| Model | Median | 99th percentile | `lint` | Live result | Most MiB in each quarter |\n" + "| --- " * 6 + "|"
    )
    for model in arguments.models:
        print("|", " | ".join(measure(arguments.bin, model, arguments.edits)), "|", flush=True)


if __name__ == "__main__":
    main()
