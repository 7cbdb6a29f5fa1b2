"""The look of Mantine's controls."""

from core.reports.visual.colours import FONT

MANTINE_THEME = {
    "fontFamily": FONT,
    "headings": {"fontFamily": FONT, "fontWeight": "650"},
    "primaryColor": "blue",
    "primaryShade": 9,
    "defaultRadius": "md",
}
