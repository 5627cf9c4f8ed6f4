import signal
from pathlib import Path

import pytest

# A shell starts a job in the background with Ctrl-C ignored.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture
def examples() -> Path:
    return Path(__file__).parents[2] / "cif-examples"


@pytest.fixture
def endless() -> str:
    """A model that no engine finishes soon: each counter takes the product of the others."""
    counter = """
        plant C{0}: uncontrollable mix, tick; disc int[0..1020] x = {0} + 2; location: initial; marked x = 1;
          edge mix do x := (C{1}.x * C{2}.x + x) mod 1021; edge tick when x = 7 do x := 1;
        end"""
    return "".join(counter.format(index, (index + 1) % 6, (index + 2) % 6) for index in range(6))
