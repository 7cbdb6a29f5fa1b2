"""Checking that a MATPOWER case is whole, and is only data, before powerio reads it."""

import re

from core.formats.findings import Findings

# The fewest columns that each matrix may have.
_MATRICES = {"bus": 13, "gen": 10, "branch": 11, "dcline": 17}
_HARMLESS = ("version", "baseMVA", "bus_name", *_MATRICES)
_NUMBER = re.compile(r"[-+]?((\d+\.?\d*|\.\d+)([eE][-+]?\d+)?|[Ii]nf)", re.ASCII)


def check_matpower(name: str, text: str, findings: Findings) -> tuple[str, dict[str, list[int]]]:
    """Returns the text without its comments, and the line of each row of each matrix."""
    # powerio would read what is inside a block comment. Line numbers stay as they are.
    text = re.sub(r"(?ms)^\s*%\{\s*$.*?^\s*%\}\s*$", lambda m: "\n" * m[0].count("\n"), text)
    text = re.sub(r"""('[^'\n]*')|[%#].*""", lambda found: found[1] or "", text)

    def line_of(position: int) -> int:
        return text.count("\n", 0, position) + 1

    lines: dict[str, list[int]] = {}
    for found in re.finditer(r"(?m)^[^=\n]*?\bmpc\.([\w.]+)\s*([=(])\s*([\[{]?)", text):
        matrix, where = found[1], f"{name}, line {line_of(found.start(1))}"
        end = text.find("}" if found[3] == "{" else "]", found.end())
        body = text[found.end() : end]
        if found[3] and (end < 0 or "mpc." in body):
            findings.problem(where, f"mpc.{matrix} is never closed, so the file may be cut off")
            lines[matrix] = []
        elif matrix not in _HARMLESS:
            findings.warn(f"{name} has parts that were ignored", f"mpc.{matrix}")
        elif found[2] == "(" and "=" not in text[found.end() :].partition("\n")[0]:
            continue
        elif found[2] == "(" or matrix in lines or (matrix in _MATRICES and found[3] != "["):
            cause = "code changes the data here. Load the case in MATPOWER, and save it by savecase"
            findings.problem(where, cause)
        elif matrix in _MATRICES:
            lines[matrix] = _check_rows(name, matrix, body, line_of(found.end()), findings)
    for matrix in ("baseMVA", "bus", "gen", "branch"):
        if not re.search(rf"mpc\.{matrix}\s*=", text):
            cause = f"there is no mpc.{matrix}: the file is cut off, or is not a version 2 case"
            findings.problem(name, cause)
    return text, lines


def _check_rows(name: str, matrix: str, body: str, first: int, findings: Findings) -> list[int]:
    lines, width = [], 0
    # Three dots carry a row on to the next line.
    body = re.sub(r"\.\.\..*\n(.*)", r" \1\n", body)
    for line, text in enumerate(body.split("\n"), start=first):
        for cells in filter(None, (row.replace(",", " ").split() for row in text.split(";"))):
            where, width = f"{name}, line {line}", width or len(cells)
            lines.append(line)
            if len(cells) != width or width < _MATRICES[matrix]:
                due = width if width >= _MATRICES[matrix] else f"at least {_MATRICES[matrix]}"
                findings.problem(
                    where, f"this row of mpc.{matrix} has {len(cells)} numbers, not {due}"
                )
            for column, cell in enumerate(cells, start=1):
                if not _NUMBER.fullmatch(cell):
                    findings.problem(f"{where}, column {column}", f'"{cell[:30]}" is not a number')
    return lines
