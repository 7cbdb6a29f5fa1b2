"""`sslmode` and `sslrootcert`, as the chapter on libpq in PostgreSQL's manual defines them."""

import ipaddress
import os
import ssl
import struct
import sys
from contextlib import suppress
from pathlib import Path
from typing import Any

from store.postgresql.pulse import PatientSocket, PatientSSLSocket

# Whether each try of a mode uses TLS.
_TRIES = {
    "disable": (False,),
    "allow": (False, True),
    "prefer": (True, False),
    "require": (True,),
    "verify-ca": (True,),
    "verify-full": (True,),
}
_REQUEST = struct.pack("!ii", 8, 80_877_103)


class Tls:
    """Raises `ValueError` for settings that cannot be used."""

    def __init__(self, mode: str | None, root: str | None) -> None:
        self.mode = mode or ("verify-full" if root == "system" else "prefer")
        if self.mode not in _TRIES:
            raise ValueError(f"sslmode = {mode} is not allowed: use {', '.join(_TRIES)}")
        if root == "system" and self.mode != "verify-full":
            raise ValueError("sslrootcert = system needs sslmode = verify-full")
        self.tries = _TRIES[self.mode]
        self._root = root
        if any(self.tries):
            self._context()

    def secure(self, plain: PatientSocket, host: str) -> PatientSocket:
        """The socket with TLS, or as it was if the server has none and the mode allows that."""
        plain.sendall(_REQUEST)
        if plain.recv(1) != b"S":
            if self.mode == "prefer":
                return plain
            raise ConnectionError(f"the server refuses SSL, and sslmode is {self.mode}")
        context, address = self._context(), _address(host)
        context.check_hostname = self.mode == "verify-full" and not address
        secured: Any = context.wrap_socket(plain, server_hostname=host)
        if self.mode == "verify-full" and address and not _names(secured.getpeercert(), address):
            secured.close()
            raise ConnectionError(f"the server's certificate is not valid for '{host}'")
        return secured  # type: ignore[no-any-return]

    def _context(self) -> ssl.SSLContext:
        """A new one each time, so that a renewed root certificate is read."""
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
        context.sslsocket_class, context.check_hostname = PatientSSLSocket, False
        root = self._root or _usual_file("root.crt")
        if root and root != "system":
            try:
                context.load_verify_locations(root)
                if revoked := _usual_file("root.crl"):
                    context.load_verify_locations(revoked)
                    context.verify_flags |= ssl.VERIFY_CRL_CHECK_CHAIN
            except OSError as error:
                raise ValueError(f"the root certificate {root} cannot be read: {error}") from None
        elif self.mode == "verify-full":
            context.load_default_certs()
        elif self.mode == "verify-ca":
            # Anyone can get a certificate from a public authority, for a name of their own.
            raise ValueError(
                "sslmode = verify-ca needs your authority's certificate: add sslrootcert=FILE to "
                "the URL, or put it in ~/.postgresql/root.crt"
            )
        else:
            context.verify_mode = ssl.CERT_NONE
        return context


def _usual_file(name: str) -> str | None:
    # The home folder may be unknown or closed.
    with suppress(KeyError, OSError, RuntimeError):
        windows = sys.platform == "win32"
        folder = (
            Path(os.environ["APPDATA"], "postgresql") if windows else Path.home() / ".postgresql"
        )
        if (folder / name).exists():
            return str(folder / name)
    return None


def _address(host: str) -> str | None:
    try:
        return str(ipaddress.ip_address(host))
    except ValueError:
        return None


def _names(certificate: dict[str, Any], address: str) -> bool:
    """Unlike `ssl`, PostgreSQL also looks for an address among the host names."""
    names = list(certificate.get("subjectAltName", ()))
    if not any(kind == "IP Address" for kind, _ in names):
        names += [pair for part in certificate["subject"] for pair in part]
    wanted = ("IP Address", "DNS", "commonName")
    return any(kind in wanted and _address(name.strip()) == address for kind, name in names)
