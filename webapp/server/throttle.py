"""Slowing down the guessing of passwords. The counts are kept in this process's memory."""

import logging
import math
import time

from flask import request
from limits import RateLimitItem, parse
from limits.storage import MemoryStorage
from limits.strategies import MovingWindowRateLimiter
from werkzeug.exceptions import TooManyRequests

from store import credentials
from store.access import Person
from store.accounts import plain_name
from store.database import Database

log = logging.getLogger(__name__)

# The strictest is for one name from one address, so a stranger cannot easily lock a person out.
_PAIR, _ADDRESS, _NAME = parse("5/5 minutes"), parse("50/15 minutes"), parse("100/hour")
_CHANGES = parse("5/hour")


class PasswordChecker:
    def __init__(self, database: Database) -> None:
        self._database = database
        self._limiter = MovingWindowRateLimiter(MemoryStorage())

    def check(self, name: str, password: str) -> Person | None:
        """After too many wrong passwords it raises, for the right one too."""
        plain, address = plain_name(name)[:101], request.remote_addr or ""
        # A right password does not clear these, since it may be that of the guesser's own namesake.
        counts = [(_PAIR, f"{address} {plain}"), (_ADDRESS, address), (_NAME, plain)]
        begun = (_PAIR, f"begun {address} {plain}")
        spent = [count for count in counts if not self._limiter.test(*count)]
        # Counted before the slow check, so that guesses sent together are counted too.
        if spent or not self._limiter.hit(*begun):
            raise self._refusal("wrong passwords", spent or [begun])
        if person := credentials.check_password(self._database, name, password):
            self._limiter.clear(*begun)
            return person
        for count in counts:
            self._limiter.hit(*count)
        # People type passwords into the box for their name, so it is not logged.
        log.warning("A wrong name or password came from %s", address)
        return None

    def count_change(self, person: Person) -> None:
        """To choose a password and sign in with it is also a guess at any namesake's."""
        count = (_CHANGES, f"changes {person.account_id}")
        if not self._limiter.hit(*count):
            raise self._refusal("changes of password", [count])

    def _refusal(self, what: str, spent: list[tuple[RateLimitItem, str]]) -> TooManyRequests:
        free_at = max(self._limiter.get_window_stats(*count).reset_time for count in spent)
        seconds = max(math.ceil(free_at - time.time()), 1)
        return TooManyRequests(
            f"Too many {what}. Try again in {math.ceil(seconds / 60)} min.", retry_after=seconds
        )
