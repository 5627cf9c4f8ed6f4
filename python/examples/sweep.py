"""Sweeps the size of a buffer, and tabulates how many states each mode costs.

A part is pushed out of the buffer by a pusher, or drawn out by a gripper. The pusher stalls on a load of over two parts,
and the gripper needs its help for the last place. To finish with only one of them, the supervisor has to cap the load.

    python sweep.py
"""

import cifmodal

PLANT = """
input bool pusher_works, gripper_works;

plant Buffer:
  controllable load, push, draw;
  disc int[0..places] parts;
  location:
    initial;
    marked parts = 0;
    edge load when parts < places do parts := parts + 1;
    edge push when pusher_works and 0 < parts and parts <= 2 do parts := parts - 1;
    edge draw when gripper_works and 0 < parts and (parts < places or pusher_works) do parts := parts - 1;
end
"""
MODES = {"pusher_only": "pusher_works and not gripper_works", "gripper_only": "gripper_works and not pusher_works"}


def states(size: int, annotation: str = "") -> int:
    text = f"{annotation}\nconst int places = {size};\n{PLANT}"
    return cifmodal.Model(text=text, standard=True).synthesize().states


if __name__ == "__main__":
    print("size", "states", *MODES, sep="\t")
    for size in (2, 4, 8, 16):
        ordinary = states(size)
        costs = [ordinary - states(size, f"@@mode({name}: {predicate})") for name, predicate in MODES.items()]
        print(size, ordinary, *costs, sep="\t")
