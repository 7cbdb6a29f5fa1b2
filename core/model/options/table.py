"""What every table of options declares."""

from typing import ClassVar, Self

from core.model.keys import When, keys_of
from core.model.schema import Strict


class Table(Strict):
    """The form shows its options in `panel`, and only `when` that holds."""

    panel: ClassVar[str] = "assumptions"
    when: ClassVar[When | None] = None

    def sentences(self) -> dict[str, str]:
        """The lines that word several options together. Each option names its `line`."""
        return {}

    def as_used(self, scenario: Strict) -> Self:
        """An option whose default is None takes its `usual` value where it applies, else None."""
        used: dict[str, object] = {}
        for name, key in keys_of(type(self)).items():
            if key.optional and not key.applies(scenario):
                used[name] = None
            elif getattr(self, name) is None:
                used[name] = key.about.usual
        return self.model_copy(update=used)

    def words(self, name: str) -> str:
        return keys_of(type(self))[name].words(getattr(self, name))
