"""A network diagram that can be zoomed, searched and picked from. `assets/diagram.js` draws it."""

from dash.development.base_component import Component

from core.reports.visual.markup import Node


class Diagram(Component):
    """A callback may replace `tree`, and the view stays as it is.

    A pick sets `picked` to its `kind` ("bus" or "branch"), its `id`, its `x` and `y` in pixels
    within the component, and a count `n`. Escape, or a click on nothing, sets it to None. A
    callback may answer with a `note`: the pick's `n`, and a `tree` to show beside it.
    """

    _namespace, _type = "gridwell_parts", "Diagram"

    def __init__(self, **props: object) -> None:
        self._prop_names = ["id", "tree", "height", "picked", "note"]
        self._valid_wildcard_attributes = []
        super().__init__(**props)


def diagram(diagram_id: str, node: Node, height: int | None = None) -> Diagram:
    """`node` is from core/reports/visual/network.py."""
    return Diagram(id=diagram_id, tree=node, height=height)
