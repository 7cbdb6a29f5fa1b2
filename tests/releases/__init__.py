"""What each release wrote and answered. Stored files never change.

`python -m tests.releases` adds a folder for the current version. It holds a library of each kind
with what its routes answered, and the examples on the DC network with what the command printed.
"""

import io
from contextlib import redirect_stdout
from pathlib import Path

from gridwell._cli import main

FOLDER = Path(__file__).parent


def printed(*arguments):
    with redirect_stdout(io.StringIO()) as output:
        assert main(list(map(str, arguments))) == 0
    return output.getvalue()
