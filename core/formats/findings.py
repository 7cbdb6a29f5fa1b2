"""What a reader has to say about its files. It reads on past a fault, so as to list them all."""

from core.model.schema import InputError, some_of

_MOST_PROBLEMS = 200


class Findings:
    """A problem stops the file being used. An assumption affects results, and a warning does not.

    Notes with the same text are gathered into one, which names the first few of their items.
    """

    def __init__(self) -> None:
        self.problems: list[str] = []
        self._assumed: dict[str, dict[str, None]] = {}
        self._warned: dict[str, dict[str, None]] = {}

    def problem(self, where: str, cause: str) -> None:
        self.problems.append(f"{where}: {cause}.")

    def assume(self, text: str, *items: object) -> None:
        self._assumed.setdefault(text, {}).update(dict.fromkeys(map(str, items)))

    def warn(self, text: str, *items: object) -> None:
        self._warned.setdefault(text, {}).update(dict.fromkeys(map(str, items)))

    @property
    def assumptions(self) -> list[str]:
        return list({_sentence(text, list(items)): None for text, items in self._assumed.items()})

    @property
    def warnings(self) -> list[str]:
        return [_sentence(text, list(items)) for text, items in self._warned.items()]

    def stop_if_wrong(self) -> None:
        if problems := list(dict.fromkeys(self.problems)):
            more = len(problems) - _MOST_PROBLEMS
            rest = [f"There are {more:,} more."] if more > 0 else []
            raise InputError(*problems[:_MOST_PROBLEMS], *rest)


def _sentence(text: str, items: list[str]) -> str:
    return f"{text}: {some_of(items)}." if items else f"{text.rstrip('.')}."
