"""Steps a second of a random walk through a model by the installed Python package, in CPU time."""

import argparse
import random
import time
from collections.abc import Callable

import cifmodal


def report(title: str, step: Callable[[], object], steps: int) -> None:
    start = time.process_time()
    for _ in range(steps):
        step()
    print(f"{title:<40}{steps / (time.process_time() - start):>10,.0f} steps a second")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("model")
    parser.add_argument("--steps", type=int, default=20_000)
    arguments, chance = parser.parse_args(), random.Random(0)
    model = cifmodal.Model(arguments.model)

    walk = model.simulate()
    report("enabled, step", lambda: walk.step(chance.choice(walk.enabled)), arguments.steps)

    def step_and_look() -> object:
        walk.step(chance.choice(walk.enabled))
        return walk.state

    report("enabled, step, state", step_and_look, arguments.steps)

    def step_and_ask() -> object:
        walk.step(chance.choice(walk.enabled))
        return walk.why_not(chance.choice(controllable))

    controllable = sorted(walk.controllable)
    report("enabled, step, why_not", step_and_ask, arguments.steps)
    print(f"{len(walk.state)} variables and automata, {len(walk.enabled)} events enabled at the end")


if __name__ == "__main__":
    main()
