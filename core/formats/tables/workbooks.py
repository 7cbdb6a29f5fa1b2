"""The sheets of an .xlsx workbook, as rows of text.

Its XML is read as it unpacks. openpyxl's reader cannot be held to limits: it keeps whole any part
or row, however large, and trusts the sizes that the zip states.
"""

import posixpath
import re
from collections.abc import Callable, Iterator
from datetime import datetime, time
from functools import cache, partial
from xml.parsers import expat

from core.formats import limits
from core.formats.files import File
from core.formats.limits import Allowance
from core.formats.tables.sheets import Rows, Sheet
from core.formats.zips import unzip
from core.model.schema import InputError

Attributes = dict[str, str]
# A cell's value takes up to three elements, <c><is><t>, and may have a formula and a row besides.
_ELEMENTS_OF_A_VALUE = 4


def workbook_sheets(name: str, file: File, allowance: Allowance) -> list[Sheet]:
    try:
        book = _Workbook(name, file, allowance)
    except limits.OverLimitError:
        raise
    except (ValueError, LookupError) as error:
        cause = str(error).removeprefix("cannot be opened as a zip: ").rstrip(".")
        raise InputError(f"cannot be opened as an Excel workbook (.xlsx): {cause}") from None
    return [
        Sheet(f"{name}, sheet {title}", partial(book.read, f"{name}, sheet {title}", part))
        for part, title in book.titles.items()
    ]


class _Workbook:
    def __init__(self, name: str, file: File, allowance: Allowance) -> None:
        self.name, self.allowance = name, allowance
        self._parts = unzip(name, file.read(limits.FILE_BYTES, name))
        size = sum(part.size for key, part in self._parts.items() if not key.endswith(".bin"))
        allowance.spend(limits.WORKBOOK_BYTES, size, name)
        # Against its size as it was given, so that a zip around it does not multiply the two.
        swelling = size - limits.WORKBOOK_RATIO * file.packed_size
        allowance.spend(limits.WORKBOOK_SWELLING, max(swelling, 0), name)
        main = dict(self._links("").values()).get("officeDocument", "xl/workbook.xml")
        links, listed = self._links(main), self._elements(main, "sheet", "workbookPr")
        allowance.spend(limits.SHEETS, sum(tag == "sheet" for _, tag, _ in listed), name)
        self.from_1904 = any(given.get("date1904") in ("1", "true") for _, _, given in listed)
        self.titles: dict[str, str] = {}
        for given in (given for _, tag, given in listed if tag == "sheet"):
            link = next((value for key, value in given.items() if key.endswith(":id")), "")
            kind, part = links.get(link, ("", ""))
            if kind == "worksheet" and part in self._parts:
                self.titles[part] = given.get("name", "")[:200]
        others = {kind: part for kind, part in links.values() if part in self._parts}
        self.date_styles = self._date_styles(others["styles"]) if "styles" in others else {}
        self.strings: list[str] = []
        if "sharedStrings" in others:
            for _ in self._parse(others["sharedStrings"], _Cells(self, name)):
                pass
        if not self.titles:
            raise ValueError("it has no sheets")

    def read(self, name: str, part: str, _score: object) -> tuple[Rows, str]:
        def rows() -> Rows:
            cells = _Cells(self, name)
            try:
                for _ in self._parse(part, cells):
                    yield from cells.take_rows()
            except InputError:
                raise
            except (ValueError, LookupError, OverflowError) as error:
                raise InputError(f"cannot be read: {error}") from None

        return rows(), ""

    def _parse(self, part: str, reader: "_Reader") -> Iterator[None]:
        """Pauses after each piece."""
        if part not in self._parts:
            raise ValueError(f"it has no {part}")
        self._survey(self._parts[part], reader.name)
        parser, fed, paid = expat.ParserCreate(), 0, 0
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = reader.start, reader.end
        parser.CharacterDataHandler, parser.StartDoctypeDeclHandler = reader.text, _refuse_doctype
        try:
            for piece in self._parts[part].pieces():
                parser.Parse(piece)
                # expat starts an unfinished tag again with each piece.
                limits.LINE.check((fed := fed + len(piece)) - parser.CurrentByteIndex, reader.name)
                self.allowance.spend(limits.BLANKS, max(reader.blanks - paid, 0), reader.name)
                paid = max(reader.blanks, paid)
                yield
            parser.Parse(b"", True)
        except expat.ExpatError as error:
            raise ValueError(f"{part} is not XML: {error}") from None
        yield

    def _survey(self, part: File, name: str) -> None:
        """Counting in the bytes is rough and errs low, but is twenty times as quick as parsing."""
        blanks = values = texts = 0
        for piece in part.pieces():
            filled = piece.count(b"v>") + piece.count(b"t>")
            blanks += piece.count(b"<") - piece.count(b"</") - _ELEMENTS_OF_A_VALUE * filled
            limits.BLANKS.check(blanks, name)
            limits.CELLS.check((values := values + filled) // 2, name)
            limits.SHARED_TEXTS.check(texts := texts + piece.count(b"<si>"), name)

    def _elements(self, part: str, *tags: str) -> list[tuple[str, str, Attributes]]:
        """Those with these tags: each one's parent, tag and attributes."""
        reader = _Chosen(self.name, tags)
        for _ in self._parse(part, reader):
            self.allowance.spend(limits.RECORDS, reader.count_new(), self.name)
        return reader.found

    def _links(self, part: str) -> dict[str, tuple[str, str]]:
        """The kind and the name of each part that this one refers to, by the id that it uses."""
        folder, own = posixpath.split(part)
        found = {}
        listing = posixpath.join(folder, "_rels", f"{own}.rels")
        for _, _, link in self._elements(listing, "Relationship"):
            target = posixpath.normpath(posixpath.join(folder, link.get("Target", ""))).lstrip("/")
            found[link.get("Id", "")] = link.get("Type", "").rpartition("/")[2], target
        return found

    def _date_styles(self, part: str) -> dict[int, bool]:
        """The styles that show a number as a date or time, and whether that is a length of time."""
        # Imported here, since it takes longer than most runs' whole start.
        from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format, is_timedelta_format

        listed = self._elements(part, "numFmt", "xf")
        # Excel's own limit on a format's length.
        codes = {str(key): code for key, code in BUILTIN_FORMATS.items()} | {
            given.get("numFmtId", ""): given.get("formatCode", "")[:255]
            for parent, _, given in listed
            if parent == "numFmts"
        }
        dated = {c: is_timedelta_format(c) for c in set(codes.values()) if is_date_format(c)}
        used = (codes.get(x.get("numFmtId", "0")) for parent, _, x in listed if parent == "cellXfs")
        return {style: dated[code] for style, code in enumerate(used) if code in dated}


def _refuse_doctype(*_: object) -> None:
    raise ValueError("its XML defines entities, as no spreadsheet does")


class _Reader:
    """Follows the elements of one part. `blanks` counts those that no value accounts for."""

    def __init__(self, name: str) -> None:
        self.name, self.blanks = name, 0
        self._open = [""]

    def start(self, tag: str, given: Attributes) -> None:
        raise NotImplementedError

    def end(self, _tag: str) -> None:
        self._open.pop()

    def text(self, text: str) -> None:
        pass

    def _enter(self, tag: str) -> str:
        """Returns the tag without the prefix that some programs give it."""
        self.blanks += 1
        self._open.append(tag := tag[tag.find(":") + 1 :])
        if len(self._open) > limits.XML_NESTING.most + 1:
            raise limits.XML_NESTING.error(self.name)
        return tag


class _Chosen(_Reader):
    def __init__(self, name: str, tags: tuple[str, ...]) -> None:
        super().__init__(name)
        self._tags, self._counted = tags, 0
        self.found: list[tuple[str, str, Attributes]] = []

    def start(self, tag: str, given: Attributes) -> None:
        if (tag := self._enter(tag)) in self._tags:
            self.found.append((self._open[-2], tag, given))

    def count_new(self) -> int:
        before, self._counted = self._counted, len(self.found)
        return self._counted - before


class _Cells(_Reader):
    """Reads a sheet, or the texts that its cells share, which are written as theirs are."""

    def __init__(self, book: _Workbook, name: str) -> None:
        super().__init__(name)
        self._book, self._as_date = book, _date_reader(book.from_1904)
        self._rows: list[tuple[int, list[str]]] = []
        self._row: list[str] = []
        self._number = self._column = self._characters = 0
        self._cell: Attributes = {}
        self._text, self._formula = "", False

    def take_rows(self) -> list[tuple[int, list[str]]]:
        rows, self._rows, spend = self._rows, [], self._book.allowance.spend
        spend(limits.ALL_ROWS, len(rows), self.name)
        spend(limits.CELLS, sum(len(cells) for _, cells in rows), self.name)
        # One shared text can fill every cell.
        spend(limits.CHARACTERS, self._characters, self.name)
        self._characters = 0
        return rows

    def start(self, tag: str, given: Attributes) -> None:
        tag = self._enter(tag)
        if tag in ("c", "si"):
            self._cell, self._text, self._formula = given, "", False
        elif tag == "f":
            self._formula = True
        elif tag == "v" and self._formula:
            # A formula may give an empty text.
            self._formula = self._cell.get("t") != "str"
        elif tag == "row":
            self._number = int(float(given["r"])) if "r" in given else self._number + 1
            self._row, self._column = [], 0
            limits.SHEET_ROWS.check(self._number, self.name)

    def text(self, text: str) -> None:
        tag = self._open[-1]
        # Under rPh is how to pronounce the text.
        if tag == "v" or (tag == "t" and self._open[-2] != "rPh"):
            self._text += text
            if len(self._text) > limits.CELL.most:
                raise limits.CELL.error(self.name)

    def end(self, _tag: str) -> None:
        tag = self._open.pop()
        if tag == "c":
            self._end_cell()
        elif tag == "si":
            self._book.strings.append(self._text.replace("x005F_", "").strip())
            self.blanks -= 2 * bool(self._text)
            if len(self._book.strings) > limits.SHARED_TEXTS.most:
                raise limits.SHARED_TEXTS.error(self.name)
        elif tag == "row" and self._row:
            self._rows.append((self._number, self._row))
            self._row = []

    def _end_cell(self) -> None:
        place, row = self._cell.get("r"), self._row
        self._column = _column(place.rstrip("0123456789")) if place else self._column + 1
        if self._column > limits.COLUMNS.most:
            raise limits.COLUMNS.error(self.name)
        if not (value := self._text and self._value(self._text)):
            if self._formula and not self._text:
                raise InputError(
                    f"has a formula with no value, in a cell {place or self._column}: open the "
                    "workbook in a spreadsheet and save it"
                )
            return
        if (skipped := self._column - 1 - len(row)) > 0:
            row += [""] * skipped
            self.blanks += skipped
            if self.blanks > limits.BLANKS.most:
                raise limits.BLANKS.error(self.name)
        if skipped < 0:
            row[skipped] = value
        else:
            row.append(value)
            self.blanks -= _ELEMENTS_OF_A_VALUE
            self._characters += len(value)

    def _value(self, text: str) -> str:
        kind = self._cell.get("t", "n")
        if kind == "n":
            number = int(text) if text.lstrip("-").isdecimal() else float(text)
            if (lasting := self._book.date_styles.get(int(self._cell.get("s") or 0))) is not None:
                return self._as_date(number, lasting)
            return _number_text(number)
        if kind == "s":
            return self._book.strings[int(text)]
        return str(bool(int(text))) if kind == "b" else text.strip()


@cache
def _date_reader(from_1904: bool) -> Callable[[float, bool], str]:
    from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel

    def as_date(days: float, lasting: bool) -> str:
        try:
            value = from_excel(days, MAC_EPOCH if from_1904 else WINDOWS_EPOCH, timedelta=lasting)
        except (OverflowError, ValueError):
            return "#VALUE!"
        return value.isoformat() if isinstance(value, datetime | time) else str(value)

    return as_date


def _column(letters: str) -> int:
    if len(letters) > 3:
        return limits.COLUMNS.most + 1
    return _column_number(letters)


@cache
def _column_number(letters: str) -> int:
    if not re.fullmatch("[A-Za-z]+", letters):
        raise ValueError(f"{letters} is not a column")
    return sum(26**i * (ord(letter) - 64) for i, letter in enumerate(letters.upper()[::-1]))


def _number_text(number: float) -> str:
    if isinstance(number, int) or number.is_integer():
        return str(int(number))
    # A fourth decimal keeps 1.015 from being taken for a thousand and fifteen.
    text = repr(number)
    return f"{text}0" if text[-4:-3] == "." and text[-3:].isdecimal() else text
