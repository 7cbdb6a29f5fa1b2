"""Wangdee's figures, and the cases that they belong to."""

from typing import NamedTuple

from core.model.case import Case, parse_case
from tests.systems import example

# The coincident peaks that the thesis states. The example files set their own.
_PEAKS_MW = {"rbts": 179.28, "ieee-rts": 2754.75}


class Published(NamedTuple):
    title: str
    tables: str
    system: str
    study: dict[str, object]
    figures: dict[str, float]

    def case(self, **study: object) -> Case:
        data = example(self.system, **(self.study | study)).scenario.to_dict()
        if self.system in _PEAKS_MW:
            data["load"] = {"peak_mw": _PEAKS_MW[self.system]}
        return parse_case(data)


def _adequacy(
    title: str, tables: str, system: str, network: str, policy: str, years: int, *figures: float
) -> Published:
    keys = ("EDLC", "EFLC", "EENS", "ECOST", "SAIFI", "SAIDI")
    study = {"network": network, "policy": policy, "years": years}
    return Published(title, tables, system, study, dict(zip(keys, figures, strict=False)))


def _well_being(title: str, tables: str, system: str, years: int, *figures: float) -> Published:
    keys = ("P_HEALTHY", "P_MARGINAL", "P_AT_RISK", "F_HEALTHY")
    study = {"network": "ac", "policy": "pass-2", "well_being": "selected", "years": years}
    return Published(title, tables, system, study, dict(zip(keys, figures, strict=True)))


# fmt: off
_RBTS, _RTS = "6.1, 6.6, 6.7", "6.2, 6.10, 6.11"
ADEQUACY = [
    _adequacy("RBTS, DC", "4.3", "rbts", "dc", "priority", 50_000, 13.3, 1.66, 140.0),
    _adequacy("RTS, DC", "4.4", "ieee-rts", "dc", "priority", 50_000, 31.3, 8.20, 3911),
    _adequacy("RBTS, AC, priority", _RBTS, "rbts", "ac", "priority", 20_000,
              13.32, 1.72, 152.97, 548.6e3, 0.47, 2.99),
    _adequacy("RBTS, AC, pass-1", _RBTS, "rbts", "ac", "pass-1", 20_000,
              13.32, 1.72, 152.96, 608.8e3, 0.52, 3.27),
    _adequacy("RTS, AC, priority", _RTS, "ieee-rts", "ac", "priority", 6000,
              35.26, 9.03, 4491, 13.36e6, 1.33, 5.01),
    _adequacy("RTS, AC, pass-1", _RTS, "ieee-rts", "ac", "pass-1", 6000,
              35.26, 9.02, 4491, 18.96e6, 1.04, 3.80),
    _adequacy("RTS, AC, pass-2", _RTS, "ieee-rts", "ac", "pass-2", 6000,
              35.26, 9.02, 4491, 19.01e6, 1.11, 4.03),
    Published("Modified RTS, AC, pass-1", "10.3", "modified-rts",
              {"network": "ac", "policy": "pass-1", "years": 1000},
              {"EDLC": 13.55, "EFLC": 3.78, "DPUI": 47.65}),
]
WELL_BEING = [
    _well_being("Reinforced RBTS", "8.1", "reinforced-rbts", 1000, 0.93126, 0.06831, 0.00043, 91.6),
    _well_being("Its future case", "8.2", "reinforced-rbts-future", 600,
                0.88224, 0.11738, 0.00038, 146.2),
    _well_being("Modified reinforced RBTS", "9.3", "modified-reinforced-rbts", 400,
                0.86200, 0.13721, 0.00079, 172.0),
    _well_being("RTS", "8.3, 8.4", "ieee-rts", 400, 0.94784, 0.04804, 0.00412, 89.7),
    _well_being("Modified RTS", "9.5", "modified-rts", 40, 0.69183, 0.30656, 0.00161, 335.2),
]
# fmt: on
RTS_PRIORITY_SAIFI_DEVIATION = 1.23
