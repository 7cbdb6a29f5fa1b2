"""The look of Mantine's controls."""

from core.reports.visual.colours import FONT

# The list itself scrolls. A box within it would be one that no key can reach.
_LIST = {
    "defaultProps": {"withScrollArea": False},
    "styles": {"options": {"maxHeight": 240, "overflowY": "auto"}},
}
MANTINE_THEME = {
    "fontFamily": FONT,
    "headings": {"fontFamily": FONT, "fontWeight": "650"},
    "primaryColor": "blue",
    "primaryShade": 9,
    "defaultRadius": "md",
    "components": {
        "Select": _LIST,
        "MultiSelect": _LIST,
        "CloseButton": {"defaultProps": {"aria-label": "Close"}},
        "InputClearButton": {"defaultProps": {"aria-label": "Clear"}},
        # The placeholder is a child that a menu may not have.
        "Menu": {"defaultProps": {"withInitialFocusPlaceholder": False}},
    },
}
