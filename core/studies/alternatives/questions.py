"""Questions that a newcomer may have, each with the study that answers it."""

from typing import Any, NamedTuple

from core.studies.alternatives.design import Design


class Question(NamedTuple):
    asks: str
    how: str
    keys: dict[str, Any]

    @property
    def design(self) -> Design:
        return Design.model_validate(self.keys)


QUESTIONS = {
    "policy-and-wind": Question(
        "Does a reward scheme pay for what helps customers?",
        "Two rules for who is cut first, with and without a wind farm, on the 24-bus IEEE test "
        "system.",
        {
            "scenario": {
                "system": "ieee-rts",
                "study": {"well_being": "selected"},
                "changes": [{"kind": "add-wind", "bus": 13, "capacity_mw": 240}],
            },
            "policies": ["priority", "pass-1"],
            "varied": [0],
            "preset": "basic",
        },
    ),
    "second-line": Question(
        "What is a second line to a remote town worth?",
        "Bus 6 of the small Roy Billinton system hangs on one line. This adds another beside it.",
        {
            "scenario": {"system": "rbts", "changes": [{"kind": "add-branch", "like": "L9"}]},
            "varied": [0],
        },
    ),
    "wind-or-storage": Question(
        "How much do a wind farm and a battery help?",
        "100 MW of each at one bus of the IEEE system, alone and together.",
        {
            "scenario": {
                "system": "ieee-rts",
                "changes": [
                    {"kind": "add-wind", "bus": 13, "capacity_mw": 100},
                    {"kind": "add-storage", "bus": 13, "power_mw": 100, "energy_mwh": 400},
                ],
            },
            "varied": [0, 1],
        },
    ),
    "load-growth": Question(
        "Who pays when load grows in one area?",
        "The IEEE system as it is, and with 10% more load in one of its three areas.",
        {
            "scenario": {
                "system": "ieee-rts",
                "changes": [{"kind": "scale-load", "area": 1, "factor": 1.1}],
            },
            "varied": [0],
        },
    ),
}
