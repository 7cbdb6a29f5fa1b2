"""Gridwell's private packages have common names, so another program's can be found first."""

import logging
import sys
from importlib.util import find_spec
from pathlib import Path

NAMES = ("core", "store", "worker", "webapp", "migrations")
# These need every package. The other commands and the Python interface need only `core`.
_SERVICE_COMMANDS = {"serve", "worker", "account"}


def check() -> None:
    """Say in one line which are hidden, and stop if the work in hand needs one of them."""
    hidden = {name: place for name in NAMES if (place := _stranger(name))}
    if not hidden:
        return
    fault = ", and ".join(f"{place} hides Gridwell's package {n}" for n, place in hidden.items())
    remedy = "Rename what hides it, or install Gridwell in a virtual environment of its own."
    command = _is_the_command()
    if "core" not in hidden and not (command and _SERVICE_COMMANDS & set(sys.argv[1:2])):
        logging.getLogger("gridwell").warning(
            "gridwell: %s, so studies run but the dashboard cannot. %s", fault, remedy
        )
    elif command:
        print(f"gridwell: {fault}. {remedy}", file=sys.stderr)
        raise SystemExit(2)
    else:
        raise ImportError(f"{fault}. {remedy}")


def _stranger(name: str) -> str | None:
    """Where the module that `import name` would give is, unless it is ours. Nothing is run."""
    ours = Path(__file__).parents[1] / name / "__init__.py"
    if name in sys.modules:
        found = getattr(sys.modules[name], "__file__", None) or repr(sys.modules[name])
    elif (spec := find_spec(name)) and spec.origin:
        found = spec.origin
    else:
        return None
    if Path(found).resolve() != ours.resolve():
        return found
    # pip lets a later package write over an earlier one's files, and only core's holds any code.
    return found if name == "core" and b"Gridwell" not in ours.read_bytes() else None


def _is_the_command() -> bool:
    """The command imports this package before any of its own code can catch an error."""
    started = sys.argv[0]
    if started == "-m":
        started = sys.orig_argv[-len(sys.argv)].removeprefix("-m")
    return Path(started).name.lower() in ("gridwell", "gridwell.exe")
