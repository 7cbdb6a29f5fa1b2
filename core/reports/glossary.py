"""Every term explained, with an example: for the Help page, and for the end of a report."""

from collections.abc import Iterable, Mapping

from core.indices.catalogue import INDICES
from core.reports import concepts, index_examples
from core.reports.concepts import Concept
from core.reports.visual.markup import Node, tag


def _indices(examples: Mapping[str, str]) -> dict[str, Concept]:
    def explained(key: str) -> Concept:
        index = INDICES[key]
        formal = index.name if index.name != index.plain else ""
        return Concept(index.plain, index.meaning, examples[key], formal)

    return {key: explained(key) for key in examples}


# By their headings, and then by their anchors.
GROUPS = {
    "The figures that matter most": _indices(index_examples.MAIN),
    "Studies and runs": concepts.WORK,
    "How sure a figure is": concepts.SURENESS,
    "The grid and its model": concepts.GRID,
    "Rewards and penalties": concepts.SCHEMES,
    "More on interruptions": _indices(index_examples.INTERRUPTIONS),
    "More on money": _indices(index_examples.COSTS),
    "Well-being": _indices(index_examples.WELL_BEING),
    "Weak places and causes": _indices(index_examples.CAUSES),
    "Wind, ties and storage": _indices(index_examples.WIND_AND_STORAGE),
    "Planning": concepts.PLANNING,
    "From the other methods": _indices(index_examples.METHODS),
    "The seconds after a failure": _indices(index_examples.DYNAMICS),
}
TERMS = {anchor: term for group in GROUPS.values() for anchor, term in group.items()}


def glossary(anchors: Iterable[str]) -> Node:
    """Each of these terms once, in the Help page's order. An anchor is its entry's id."""
    wanted = set(anchors)
    if unknown := wanted - TERMS.keys():
        raise KeyError(f"The glossary has no entry for {', '.join(sorted(unknown))}.")
    return tag("dl", [_entry(anchor) for anchor in TERMS if anchor in wanted], className="glossary")


def _entry(anchor: str) -> Node:
    term = TERMS[anchor]
    acronym = INDICES[anchor].acronym if anchor in INDICES else ""
    return tag(
        "div",
        tag(
            "dt",
            term.plain,
            acronym and [" ", tag("abbr", acronym)],
            term.formal and [" ", tag("small", term.formal)],
        ),
        tag("dd", term.meaning),
        tag("dd", tag("b", "Example. "), term.example, className="example"),
        id=anchor,
    )
