"""Zips and workbooks that are put together by hand, so that they can be odd or untruthful."""

import io
import struct
import zipfile

MAIN = 'xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"'
KINDS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
PACKAGE = "http://schemas.openxmlformats.org/package/2006"


def zipped(files, method=zipfile.ZIP_DEFLATED):
    """A file is text, bytes, or a list of pieces of either."""
    with zipfile.ZipFile(packed := io.BytesIO(), "w", method) as archive:
        for name, content in files.items():
            # With no date, so that the same files give the same bytes.
            entry = zipfile.ZipInfo(name)
            entry.compress_type = method
            with archive.open(entry, "w") as file:
                for piece in content if isinstance(content, list) else [content]:
                    file.write(piece.encode() if isinstance(piece, str) else piece)
    return packed.getvalue()


def stating(raw, size):
    """The zip, with both headers of its last file stating this unpacked size."""
    raw, entry = bytearray(raw), raw.rindex(b"PK\x01\x02")
    (start,) = struct.unpack_from("<I", raw, entry + 42)
    struct.pack_into("<I", raw, entry + 24, size)
    struct.pack_into("<I", raw, start + 22, size)
    return bytes(raw)


def overlapping(raw, count):
    """A zip of one file, with further entries for the same bytes."""
    entry, end = raw.rindex(b"PK\x01\x02"), raw.rindex(b"PK\x05\x06")
    entries = raw[entry:end] * count
    ending = struct.pack("<4s4H2IH", b"PK\x05\x06", 0, 0, count, count, len(entries), entry, 0)
    return raw[:entry] + entries + ending


def text_row(*texts):
    cells = (f'<c t="inlineStr"><is><t>{text}</t></is></c>' for text in texts)
    return f"<row>{''.join(cells)}</row>"


def workbook_parts(sheets, strings="", styles="", settings=""):
    """`sheets` has the XML of each one's rows, by its title."""

    def links(targets):
        each = (
            f'<Relationship Id="r{i}" Type="{KINDS}/{kind}" Target="{target}"/>'
            for i, (kind, target) in enumerate(targets)
        )
        return f'<Relationships xmlns="{PACKAGE}/relationships">{"".join(each)}</Relationships>'

    listed = (f'<sheet name="{t}" sheetId="{i + 1}" r:id="r{i}"/>' for i, t in enumerate(sheets))
    targets = [("worksheet", f"worksheets/{i}.xml") for i in range(len(sheets))]
    types = (
        f'<Override PartName="/xl/{part}.xml" ContentType="application/vnd.openxmlformats-'
        f'officedocument.spreadsheetml.{kind}+xml"/>'
        for part, kind in (("workbook", "sheet.main"), ("sharedStrings", "sharedStrings"))
    )
    return {
        "[Content_Types].xml": f'<Types xmlns="{PACKAGE}/content-types">{"".join(types)}</Types>',
        "_rels/.rels": links([("officeDocument", "xl/workbook.xml")]),
        "xl/workbook.xml": f'<workbook {MAIN} xmlns:r="{KINDS}">{settings}'
        f"<sheets>{''.join(listed)}</sheets></workbook>",
        "xl/_rels/workbook.xml.rels": links(
            [*targets, ("sharedStrings", "sharedStrings.xml"), ("styles", "styles.xml")]
        ),
        "xl/sharedStrings.xml": f"<sst {MAIN}>{strings}</sst>",
        "xl/styles.xml": f"<styleSheet {MAIN}>{styles}</styleSheet>",
    } | {
        f"xl/worksheets/{i}.xml": f"<worksheet {MAIN}><sheetData>{rows}</sheetData></worksheet>"
        for i, rows in enumerate(sheets.values())
    }
