"""The scheme file: TOML with the keys of `Scheme`."""

from pathlib import Path, PurePath

import tomli_w

from core.formats.scenario_file import read_bytes
from core.formats.text import parse_toml
from core.model.schema import InputError, respelt, validate
from core.studies.regulation import Scheme


def read_scheme(path: Path) -> Scheme:
    return parse_scheme(read_bytes(path), str(path))


def parse_scheme(raw: bytes, source: str) -> Scheme:
    try:
        return validate(
            Scheme, {"name": PurePath(source).stem[:200], **respelt(Scheme, parse_toml(raw))}
        )
    except InputError as error:
        raise InputError(*error.problems, source=source) from None


def scheme_toml(scheme: Scheme) -> str:
    return tomli_w.dumps(scheme.to_dict())
