"""Whether the database's disk is full, which a web process that only reads would not notice."""

from datetime import datetime, timedelta

from store.database import Database
from store.engines import shared_time, sqlite_disk_is_full
from store.tables import Setting

_NAME = "disk_full_at"
_NEWS_LASTS = timedelta(seconds=6)


def report_full_disk(database: Database) -> None:
    """PostgreSQL can often still change a row when it can no longer add a batch."""
    with database.writing() as session:
        session.merge(Setting(name=_NAME, value=shared_time(session.connection()).isoformat()))


def disk_is_full(database: Database) -> bool:
    if database.lately_full or sqlite_disk_is_full(database.engine.url):
        return True
    with database.reading() as session:
        news = session.get(Setting, _NAME)
        return news is not None and (
            shared_time(session.connection()) - datetime.fromisoformat(news.value) < _NEWS_LASTS
        )
