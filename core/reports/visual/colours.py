"""Colours and type, shared by pages, figures and reports."""

# Blue and orange stay apart under the common kinds of colour blindness.
BLUE = "#1864ab"
BLUE_BAND = "rgba(24, 100, 171, 0.16)"
ORANGE = "#c2570c"
GREY = "#adb5bd"
INK = "#212529"
RULE = "#e9ecef"
# Okabe and Ito's colours, with dashes as a second cue.
SERIES = ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00"]
DASHES = ["solid", "dash", "dot", "dashdot", "longdash", "longdashdot"]
FONT = "system-ui, -apple-system, 'Segoe UI', Roboto, 'Helvetica Neue', Arial, sans-serif"
# Of alternatives side by side. The first is the baseline.
ALTERNATIVES = ["#687380", "#c98600", "#0072b2", "#009e73", "#b5548b", "#d55e00"]
