"""Authorities and servers' certificates of the tests' own."""

import shutil
import subprocess

from tests.throwaway import skip_for_want_of


def issue(folder, name, *, by=None, subject="localhost", names=None):
    """Write NAME.crt and NAME.key. With no `by`, it is an authority."""
    if not shutil.which("openssl"):
        skip_for_want_of("openssl on PATH")
    command = ["openssl", "req", "-x509", "-nodes", "-days", "2", "-newkey", "rsa:2048"]
    command += ["-subj", f"/CN={subject if by else name}", "-keyout", f"{name}.key"]
    if by:
        command += ["-CA", f"{by}.crt", "-CAkey", f"{by}.key"]
        command += ["-addext", "basicConstraints=critical,CA:FALSE"]
        command += ["-addext", f"subjectAltName={names}"] if names else []
    subprocess.run([*command, "-out", f"{name}.crt"], cwd=folder, check=True, capture_output=True)
    return folder / f"{name}.crt", folder / f"{name}.key"
