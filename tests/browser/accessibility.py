"""What every page must do for people who cannot use a mouse, see colours or have a wide screen."""

from axe_playwright_python.base import AXE_SCRIPT

PHONE = {"width": 390, "height": 844}


def serious_faults(page):
    """What axe-core calls critical or serious, with the first elements at fault."""
    page.evaluate(AXE_SCRIPT)
    found = page.evaluate("axe.run({resultTypes: ['violations']})")["violations"]
    return [
        f"{fault['id']}: {node['html'][:200]}: {node['failureSummary']}"
        for fault in found
        if fault["impact"] in ("critical", "serious")
        for node in fault["nodes"][:3]
    ]


def spills_sideways(page):
    return page.evaluate("document.documentElement.scrollWidth > window.innerWidth")
