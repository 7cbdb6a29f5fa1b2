"""Opening the library from the command line, and managing its accounts there."""

import argparse
import getpass
import sys
from contextlib import closing

from sqlalchemy.exc import SQLAlchemyError

from gridwell._settings import Settings, SetupError
from store import accounts
from store.credentials import create_token
from store.database import Database
from store.engines import describe_fault
from store.errors import NewerSchemaError, NotFoundError, UnavailableError


def open_database(settings: Settings) -> Database:
    try:
        return Database(settings.database_url)
    except (SQLAlchemyError, NewerSchemaError, UnavailableError, OSError, ValueError) as error:
        reason = describe_fault(error)
        raise SetupError(f"cannot open the database (GRIDWELL_DATABASE_URL): {reason}") from None


def manage_accounts(settings: Settings, options: argparse.Namespace) -> None:
    with closing(open_database(settings)) as database:
        try:
            print(_act(database, options))
        except NotFoundError as error:
            raise SetupError(f"{error} The library is {database.address}.") from None
        except UnavailableError as error:
            raise SetupError(f"cannot use the database {database.address}: {error}") from None


def _act(database: Database, options: argparse.Namespace) -> str:
    match options.action:
        case "list":
            return _listing(database)
        case "token":
            return create_token(database, options.name, options.label)
        case "add":
            first = not accounts.any_accounts(database)
            account = accounts.add_account(
                database, options.name, options.organisation, options.role, _password()
            )
            owner = accounts.organisation_names(database)[account.organisation_id]
            news = f" Everyone must now sign in, and the work so far is private to {owner}."
            return f"Added {account.name} as {account.role} at {owner}.{news if first else ''}"
        case "role":
            accounts.change_account(database, options.name, role=options.role)
        case "password":
            accounts.change_account(database, options.name, password=_password())
        case _:
            accounts.change_account(database, options.name, disabled=options.action == "disable")
    return f"Changed {accounts.plain_name(options.name)}."


def _listing(database: Database) -> str:
    owners = accounts.organisation_names(database)
    lines = (
        f"{a.name:<32} {'disabled' if a.disabled else a.role:<14} {owners[a.organisation_id]}"
        for a in accounts.list_accounts(database)
    )
    return "\n".join(lines) or f"There are no accounts in {database.address}."


def _password() -> str:
    """Never an option, which other users of the machine could read."""
    if not sys.stdin.isatty():
        return sys.stdin.readline().rstrip("\r\n")
    password = getpass.getpass(f"Password (at least {accounts.SHORTEST_PASSWORD} characters): ")
    if getpass.getpass("The same again: ") != password:
        raise SetupError("the two passwords differ. Nothing was changed.")
    return password
