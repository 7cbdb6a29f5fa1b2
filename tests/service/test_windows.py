"""The server under what differs on Windows, imitated here."""

import os
import re
import socket
from contextlib import ExitStack
from urllib.parse import urlsplit

import pytest

from gridwell._service import _try_port
from tests.server import Server
from tests.tab import Visitor

WRONG_REGISTRY = """
import mimetypes
for suffix in (".js", ".css", ".svg"):
    mimetypes.add_type("text/plain", suffix)
"""
# CPython sets FD_SETSIZE to 512 there.
SMALL_SELECT = """
import select
del select.poll
whole = select.select
def small(*arguments):
    if max(map(len, arguments[:3])) > 512:
        raise ValueError("too many file descriptors in select()")
    return whole(*arguments)
select.select = small
"""


def start_after(code, server):
    (server.log.parent / "sitecustomize.py").write_text(code)
    folders = str(server.log.parent), os.environ.get("PYTHONPATH")
    server.environment["PYTHONPATH"] = os.pathsep.join(filter(None, folders))
    return server.start()


def test_scripts_styles_and_pictures_have_their_types_whatever_the_registry_says(server):
    visitor = Visitor(start_after(WRONG_REGISTRY, server))
    types = {"js": "text/javascript", "css": "text/css", "svg": "image/svg+xml"}
    files = re.findall(r'(?:src|href)="(/([^/]+)/[^"?]+\.(\w+))', visitor.send("GET", "/").text)
    assert {(folder, kind) for _, folder, kind in files} >= {
        ("_dash-component-suites", "js"),
        *(("assets", kind) for kind in types),
    }
    for path, _, kind in files:
        assert visitor.send("GET", path).headers["Content-Type"] == f"{types[kind]}; charset=utf-8"
    for path in ("/assets/absent.js", "/runs/page.js"):
        assert "javascript" not in visitor.send("GET", path).headers["Content-Type"]


def test_more_connections_than_select_takes_wait_their_turn(server):
    address = start_after(SMALL_SELECT, server)
    with ExitStack() as stack:
        for _ in range(600):
            stack.enter_context(socket.create_connection(("127.0.0.1", urlsplit(address).port), 30))
        server.says("reached the connection limit")
    assert Visitor(address).send("GET", "/health").status_code == 200


def test_a_port_in_use_is_found_before_waitress_takes_it():
    with socket.create_server(("127.0.0.1", 0)) as other:
        port = other.getsockname()[1]
        with pytest.raises(OSError, match="in use"):
            _try_port("127.0.0.1", port)
    _try_port("127.0.0.1", port)


@pytest.mark.slow
def test_a_library_in_a_folder_that_the_code_page_cannot_spell(tmp_path, kernels):
    server = Server(tmp_path, database_url=f"sqlite:///{tmp_path}/Łukasz/library.db")
    server.environment["PYTHONIOENCODING"] = "cp1252"
    with ExitStack() as stack:
        stack.callback(server.kill)
        server.start()
        server.says("Its library is .*Łukasz")
