"""Multimodal nonblocking supervisory controller synthesis for CIF models.

Start with `Model`, which has a method for each command of `cifmodal`.
"""

from ._errors import Error, InternalError, LimitError, ModelError, ModelWarning, NoSupervisorError, RefusedError
from ._model import Model, lint
from ._native import VERSION as __version__
from ._results import (
    Ban,
    Census,
    Diagnostic,
    Diff,
    Difference,
    Drawing,
    Explanation,
    Family,
    Fault,
    Faults,
    Need,
    Objective,
    Place,
    Plc,
    Product,
    Reliance,
    Requirement,
    Run,
    Supervisor,
    Value,
    Verdict,
    Verification,
    Violation,
)
from ._simulation import Simulation

__all__ = [
    "Ban",
    "Census",
    "Diagnostic",
    "Diff",
    "Difference",
    "Drawing",
    "Error",
    "Explanation",
    "Family",
    "Fault",
    "Faults",
    "InternalError",
    "LimitError",
    "Model",
    "ModelError",
    "ModelWarning",
    "Need",
    "NoSupervisorError",
    "Objective",
    "Place",
    "Plc",
    "Product",
    "RefusedError",
    "Reliance",
    "Requirement",
    "Run",
    "Simulation",
    "Supervisor",
    "Value",
    "Verdict",
    "Verification",
    "Violation",
    "__version__",
    "lint",
]
