"""`python -m gridwell` is the `gridwell` command."""

from gridwell._cli import main

if __name__ == "__main__":
    raise SystemExit(main())
