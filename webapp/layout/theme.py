"""The look of Mantine's controls."""

from core.reports.visual.colours import FONT

MANTINE_THEME = {
    "fontFamily": FONT,
    "headings": {"fontFamily": FONT, "fontWeight": "650"},
    "primaryColor": "blue",
    "primaryShade": 9,
    "defaultRadius": "md",
    "components": {
        "CloseButton": {"defaultProps": {"aria-label": "Close"}},
        "InputClearButton": {"defaultProps": {"aria-label": "Clear"}},
        # The placeholder is a child that a menu may not have.
        "Menu": {"defaultProps": {"withInitialFocusPlaceholder": False}},
    },
}
