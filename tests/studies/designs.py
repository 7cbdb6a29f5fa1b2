"""Small studies of the RBTS."""

from core.model.schema import validate
from core.studies.alternatives.design import Design

FARM = {"kind": "add-wind", "bus": 3, "capacity_mw": 20}


def design_of(*changes, years=None, system="rbts", options=None, **keys):
    """Every change is tried with and without, unless `varied` says otherwise."""
    study = ({"years": years} if years else {}) | (options or {})
    scenario = {"system": system, "changes": list(changes), "study": study}
    usual = {"varied": list(range(len(changes))), **({"precision": None} if years else {})}
    return validate(Design, {"scenario": scenario, **usual, **keys})
