"""A migration step by which the database itself refuses to change rows.

SQLite drops a table's triggers when a migration rebuilds it, so such a migration must repeat this step.
"""

from django.apps.registry import Apps
from django.db import migrations
from django.db.backends.base.schema import BaseDatabaseSchemaEditor


def forbid(operation: str, table: str, when: str = "true") -> migrations.RunPython:
    """Return a migration step that makes UPDATE or DELETE fail on rows of `table` where the SQL `when` holds on OLD."""
    name = f"{table}_no_{operation.lower()}"
    header = f"CREATE TRIGGER {name} BEFORE {operation} ON {table} FOR EACH ROW WHEN ({when})"
    message = f"{table}: this row is frozen"

    def drop(apps: Apps, editor: BaseDatabaseSchemaEditor) -> None:
        on_sqlite = editor.connection.vendor == "sqlite"
        editor.execute(f"DROP TRIGGER IF EXISTS {name}" if on_sqlite else f"DROP FUNCTION IF EXISTS {name} CASCADE")

    def create(apps: Apps, editor: BaseDatabaseSchemaEditor) -> None:
        drop(apps, editor)
        if editor.connection.vendor == "sqlite":
            editor.execute(f"{header} BEGIN SELECT RAISE(ABORT, '{message}'); END")
        else:
            editor.execute(
                f"CREATE FUNCTION {name}() RETURNS trigger LANGUAGE plpgsql AS "
                f"$$ BEGIN RAISE integrity_constraint_violation USING MESSAGE = '{message}'; END $$"
            )
            editor.execute(f"{header} EXECUTE FUNCTION {name}()")

    return migrations.RunPython(create, drop)
