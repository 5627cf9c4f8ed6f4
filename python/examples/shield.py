"""A supervisor as the shield of a learning agent.

The agent is paid for each pump that it drains, and knows nothing of faults. It may only choose among the events that
the supervisor enables. So however it explores, the station can always come to rest without a repair.

    python shield.py
"""

import random
from collections import defaultdict
from pathlib import Path

import cifmodal

STATION = Path(__file__).parents[2] / "cif-examples" / "pump_station.cif"
DISTURBANCE, EXPLORATION, RATE, DISCOUNT = 0.1, 0.2, 0.2, 0.9


def train(model: cifmodal.Model, episodes: int = 100, steps: int = 50) -> tuple[float, int]:
    """Q-learning. Gives the mean reward of the last ten episodes, and the most pumps that were ever drained at once."""
    chance, rewards, most_drained = random.Random(0), [], 0
    worth: defaultdict[tuple[cifmodal.Value, ...], dict[str, float]] = defaultdict(dict)
    for _ in range(episodes):
        station = model.simulate()
        rewards.append(0)
        for _ in range(steps):
            allowed = [event for event in station.enabled if event in station.controllable]
            outside = [event for event in station.enabled if event not in station.controllable]
            if not allowed or (outside and chance.random() < DISTURBANCE):
                station.step(chance.choice(outside))
                continue
            known = worth[tuple(station.state.values())]
            best = max(allowed, key=lambda event: known.get(event, 0))
            action = chance.choice(allowed) if chance.random() < EXPLORATION else best
            station.step(action)

            values, reward = tuple(station.state.values()), action.endswith(".drain")
            aim = reward + DISCOUNT * max(worth[values].values(), default=0)
            known[action] = (1 - RATE) * known.get(action, 0) + RATE * aim
            rewards[-1] += reward
            most_drained = max(most_drained, values.count("drained"))
    return sum(rewards[-10:]) / 10, most_drained


if __name__ == "__main__":
    for title, ignore_modes in [("Ordinary supervisor", True), ("With the fault modes", False)]:
        reward, drained = train(cifmodal.Model(STATION, ignore_modes=ignore_modes))
        print(f"{title}: reward {reward:.1f}, and at most {drained} drained at once")
