"""What people are told about a key, which is declared beside its type and its limits.

The forms, the wording of inputs, the CSV and the tables in the docs are all made from it.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache
from operator import attrgetter
from typing import Any, NamedTuple, get_args

from pydantic.fields import FieldInfo

from core.model.figures import listed, percent
from core.model.schema import Strict, key_schema


class Among(NamedTuple):
    """What a key may name: anything in these tables of a `Draft`. `what` is for the message."""

    what: str
    tables: tuple[str, ...]
    even_removed: bool = False
    most_listed: int = 100


BUS = Among("a bus of the system", ("buses",))
AREA = Among("an area", ("areas",), most_listed=40)
UNIT = Among("a unit of the system", ("units",))
BRANCH = Among("a branch of the system", ("branches",))
EQUIPMENT = Among("a unit or branch of the system", ("units", "storage", "branches", "links"))


class When(NamedTuple):
    """That the option at `path`, such as "study.method", has one of these values."""

    path: str
    values: tuple[object, ...]

    def holds(self, scenario: Strict) -> bool:
        return attrgetter(self.path)(scenario) in self.values


@dataclass(frozen=True, eq=False)
class About:
    """Goes in a field's `Annotated`. Of several, the last counts."""

    label: str
    hint: str = ""  # under its control, and in the docs unless there is a `doc`
    doc: str = ""  # Markdown
    empty: str = ""  # what it means to leave it out
    choices: Mapping[Any, str | tuple[str, str]] = field(default_factory=dict)  # label, and hint
    percent: bool = False  # a share, which forms ask for in percent
    among: Among | None = None
    # The rest is for the options of a scenario.
    line: str | None = None  # the line of the inputs that words it, if not its own; "" for none
    when: When | None = None  # otherwise it is hidden, and left out if its default is None
    usual: object = None  # takes the place of None while `when` holds
    panel: str = ""  # of the form, if not its table's
    more: bool = False  # folded away under "More settings"


@dataclass(frozen=True)
class Key:
    """One field of a model, with all that is declared of it."""

    model: type[Strict]
    name: str
    about: About

    @property
    def required(self) -> bool:
        return self.model.model_fields[self.name].is_required()

    @property
    def optional(self) -> bool:
        return self.model.model_fields[self.name].default is None

    @property
    def default(self) -> Any:
        info = self.model.model_fields[self.name]
        return None if self.required else info.get_default(call_default_factory=True)

    @property
    def schema(self) -> Mapping[str, Any]:
        """Its type and limits, as JSON Schema."""
        return key_schema(self.model, self.name)

    @property
    def line(self) -> str:
        line = self.about.line
        return self.about.label.removesuffix(" (%)") if line is None else line

    @property
    def labels(self) -> dict[Any, str]:
        """Of its choices, if it has any."""
        if self.schema.get("type") == "boolean":
            return {False: "No", True: "Yes"}
        given = {v: t if isinstance(t, str) else t[0] for v, t in self.about.choices.items()}
        return given | {v: str(v) for v in self.schema.get("enum", ()) if v not in given}

    @property
    def hints(self) -> dict[Any, str]:
        return {v: t[1] for v, t in self.about.choices.items() if not isinstance(t, str)}

    def applies(self, scenario: Strict) -> bool:
        return self.about.when is None or self.about.when.holds(scenario)

    def words(self, value: Any) -> str:
        if value is None:
            return self.about.empty or "None"
        if isinstance(value, list):
            return listed(value)
        return percent(value) if self.about.percent else self.labels.get(value) or listed([value])


@cache
def keys_of(model: type[Strict]) -> dict[str, Key]:
    """A field with no `About` is labelled by its name."""
    keys = {}
    for name, info in model.model_fields.items():
        found = [About(name.replace("_", " ").capitalize()), *_abouts(info)]
        keys[name] = Key(model, name, found[-1])
    return keys


def _abouts(info: FieldInfo) -> Iterator[About]:
    # That of `FailureRate | None` is inside the union.
    inner = (note for form in get_args(info.annotation) for note in get_args(form))
    return (note for note in (*inner, *info.metadata) if isinstance(note, About))


def model_in(annotation: Any) -> type[Strict] | None:
    """The model of a table, of an optional one, or of the rows of a list."""
    forms = (annotation, *get_args(annotation))
    return next((f for f in forms if isinstance(f, type) and issubclass(f, Strict)), None)
