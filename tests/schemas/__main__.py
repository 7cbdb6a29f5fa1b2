"""Store the library of `filling` under the current schema."""

from sqlalchemy import text

from tests.schemas import FOLDER, store_libraries
from tests.schemas.filling import fill


def named_for_its_schema(database):
    with database.engine.connect() as connection:
        return FOLDER / connection.scalar(text("SELECT version_num FROM alembic_version"))


store_libraries(fill, named_for_its_schema)
