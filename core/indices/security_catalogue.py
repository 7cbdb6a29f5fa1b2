"""The indices that a dynamic study adds to the catalogue."""

from core.indices.definition import Index


def _parts(key: str, noun: str, unit: str, *, signed: bool = False) -> list[Index]:
    return [
        Index(
            f"{key}_STATIC",
            f"Static {key}",
            unit,
            f"The {noun} that a steady-state study finds, with no relays.",
            f"Static {noun} in the year",
            everyday=f"{noun.capitalize()}, without relays",
            short=f"static {key}",
        ),
        Index(
            f"{key}_DYNAMIC",
            f"Dynamic {key}",
            unit,
            f"The further {noun} from load that relays shed in the seconds after a failure.",
            f"Dynamic {noun} in the year",
            signed=signed,
            everyday=f"Further {noun} from relays",
            short=f"dynamic {key}",
        ),
    ]


def _trips(letter: str, quantity: str) -> list[Index]:
    return [
        Index(
            f"EOA{letter}",
            f"Trips by abnormal {quantity}",
            "occ/yr",
            f"How often a relay trips a generator because its {quantity} is too high or low.",
            f"Trips by {quantity} in the year",
        ),
        Index(
            f"EGA{letter}",
            f"Generation lost to abnormal {quantity}",
            "MW",
            "The output that those trips take, averaged over all the hours of a year.",
        ),
    ]


SECURITY_INDICES = (
    *_parts("EENS", "energy not supplied", "MWh/yr"),
    *_parts("EDLC", "hours of curtailment", "h/yr"),
    # Relays can join two interruptions into one.
    *_parts("EFLC", "curtailments", "occ/yr", signed=True),
    *_parts("ECOST", "cost", "$/yr", signed=True),
    Index(
        "UFOC",
        "Under-frequency load shedding",
        "occ/yr",
        "How many failures make under-frequency relays shed load.",
        "Under-frequency events in the year",
        everyday="Times that low frequency sheds load",
    ),
    Index(
        "UFENS",
        "Load lost to under-frequency",
        "MW",
        "The load that those relays shed, averaged over all the hours of a year.",
    ),
    *_trips("F", "frequency"),
    *_trips("V", "voltage"),
    Index(
        "SLIP_TRIPS",
        "Losses of synchronism",
        "occ/yr",
        "How often a machine falls out of step with the others, and is tripped.",
    ),
    Index(
        "INSECURE_EVENTS",
        "Failures that shed load",
        "occ/yr",
        "Failures after which relays shed load, or an island goes dark.",
        "Failures that shed load in the year",
    ),
    Index(
        "RELAY_ENERGY",
        "Energy shed after it",
        "MWh/yr",
        "The load lost in the seconds after this failure, times the restoration time. Some of it "
        "is in the static part too.",
    ),
    Index(
        "SIMULATED_EVENTS",
        "Failures simulated in full",
        "occ/yr",
        "Failures of equipment in use that were followed to their end.",
    ),
    Index(
        "PRUNED_EVENTS",
        "Failures pruned",
        "occ/yr",
        "Failures that looked harmless after their first cycles, and were taken as secure.",
    ),
    Index(
        "AUDITED_EVENTS",
        "Pruned failures audited",
        "occ/yr",
        "Those of them that were picked at random and followed to their end, as a check.",
    ),
    Index(
        "EENS_MISSED",
        "Energy that pruning missed",
        "MWh/yr",
        "What the audit suggests that all pruned failures would have shed. EENS leaves it out.",
    ),
    Index(
        "UNSOLVED_EVENTS",
        "Failures with no solution",
        "occ/yr",
        "There was no load flow before them, or the simulation broke down.",
    ),
    Index(
        "EENS_UNSOLVED",
        "Energy charged for those",
        "MWh/yr",
        "Each is charged as the loss of all load. EENS includes this.",
    ),
)
