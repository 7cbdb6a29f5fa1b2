"""Answering a request with a file."""

import re
from collections.abc import Iterable

from flask import Response

# Excel reads a CSV file as UTF-8 only if it starts with this.
BYTE_ORDER_MARK = "\ufeff"


def slug(name: str) -> str:
    return "-".join(re.findall("[a-z0-9]+", name.lower()))[:60] or "gridwell"


def attachment(pieces: Iterable[str] | Iterable[bytes], name: str, mimetype: str) -> Response:
    """A page opens in the browser, unless its link asks to download it."""
    how = "inline" if mimetype == "text/html" else "attachment"
    headers = {"Content-Disposition": f'{how}; filename="{name}"'}
    return Response(pieces, mimetype=mimetype, headers=headers)
