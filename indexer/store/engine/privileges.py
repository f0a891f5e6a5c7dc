"""Explaining a Postgres permission error, with the statements that mend it.

This module is imported only after an error. It finds what the role lacks by asking the system
catalogs, because the server's own message may be in any language and names only one privilege.
"""

import re
from collections.abc import Sequence
from typing import Any

from sqlalchemy import Connection, Engine, Row, text
from sqlalchemy.exc import DBAPIError

from indexer.store.engine.postgres import Access
from indexer.store.schema import whole_schema

_INSUFFICIENT_PRIVILEGE = "42501"
# Postgres hides a schema from a role without USAGE on it, and reports one of these instead.
_NO_SUCH_TABLE, _NO_SCHEMA_TO_CREATE_IN = "42P01", "3F000"
# libpq gives no SQLSTATE for a refused connection. The message's second line has the keyword
# CONNECT in every translation of Postgres but the Spanish one.
_LACKS_CONNECT = re.compile(r"\n.*(\bCONNECT\b|privilegios de conexi)", re.ASCII)
_SEARCH_PATH_ENTRY = re.compile(r'"((?:[^"]|"")*)"|([^,\s]+)')

# A column whose name begins with `sql_` is quoted for use in a statement.
_SESSION = """
SELECT current_user AS role, quote_ident(current_user) AS sql_role,
    quote_ident(current_database()) AS sql_database, current_setting('search_path') AS search_path
"""
_SCHEMAS = """
SELECT n.oid, nspname AS name, quote_ident(nspname) AS sql_name,
    has_schema_privilege(n.oid, 'USAGE') AS may_use,
    (SELECT count(*) = 2 FROM pg_class
        WHERE relnamespace = n.oid AND relname IN ('alembic_version', 'analyses')) AS has_library
FROM pg_namespace n ORDER BY nspname
"""
# A sequence's `table_name` is that of the table whose ids it supplies.
_RELATIONS = """
SELECT quote_ident(c.relname) AS sql_name, coalesce(t.relname, c.relname) AS table_name,
    c.relkind = 'S' AS is_sequence, has_table_privilege(c.oid, 'SELECT') AS may_read,
    CASE WHEN c.relkind = 'S' THEN has_sequence_privilege(c.oid, 'USAGE, UPDATE')
        ELSE has_table_privilege(c.oid, 'INSERT') AND has_table_privilege(c.oid, 'UPDATE')
            AND has_table_privilege(c.oid, 'DELETE') END AS may_write
FROM pg_class c
LEFT JOIN pg_depend d ON c.relkind = 'S' AND d.objid = c.oid AND d.deptype = 'a'
    AND d.classid = 'pg_class'::regclass
LEFT JOIN pg_class t ON t.oid = d.refobjid
WHERE c.relnamespace = :schema AND c.relkind IN ('r', 'p', 'v', 'm', 'f', 'S') ORDER BY c.relname
"""
# The role that should create or upgrade the tables: this one, unless another owns them.
_UPGRADER = """
SELECT oid, quote_ident(rolname) AS sql_name,
    has_schema_privilege(oid, CAST(:schema AS oid), 'USAGE') AS may_use,
    has_schema_privilege(oid, CAST(:schema AS oid), 'CREATE') AS may_create
FROM pg_roles WHERE rolname = coalesce(
    (SELECT pg_get_userbyid(relowner) FROM pg_class WHERE relnamespace = :schema
        AND relname = 'files' AND NOT pg_has_role(relowner, 'USAGE')),
    current_user)
"""
_TABLES_OF_OTHER_OWNERS = """
SELECT relname FROM pg_class WHERE relnamespace = :schema AND relkind = 'r'
    AND NOT pg_has_role(CAST(:role AS oid), relowner, 'USAGE') ORDER BY relname
"""


def explain_refusal(engine: Engine, error: DBAPIError, access: Access, activity: str) -> str | None:
    """Say what songform was doing and how to allow it, or None if privileges are not the cause.

    `activity` completes the sentence "songform was ...", as "reading the library" does.
    """
    state = getattr(error.orig, "sqlstate", None)
    if state is None:
        return _explain_refused_connection(error.orig)
    if state not in (_INSUFFICIENT_PRIVILEGE, _NO_SUCH_TABLE, _NO_SCHEMA_TO_CREATE_IN):
        return None
    try:
        with engine.connect() as connection:
            return _explain_refused_statement(connection, state, access, activity)
    except DBAPIError:
        return None  # the original error is more useful than this one


def _explain_refused_connection(error: Any) -> str | None:
    attempt = getattr(error, "pgconn", None)
    if attempt is None or not _LACKS_CONNECT.search(str(error)):
        return None
    role, database = (_quoted(name.decode(errors="replace")) for name in (attempt.user, attempt.db))
    return (
        f"songform was connecting as the role {role}. Have an administrator run: "
        f"GRANT CONNECT ON DATABASE {database} TO {role};"
    )


def _explain_refused_statement(
    connection: Connection, state: str, access: Access, activity: str
) -> str | None:
    session = connection.execute(text(_SESSION)).one()
    schemas = {schema.name: schema for schema in connection.execute(text(_SCHEMAS))}
    search_path = _parse_search_path(session.search_path, session.role)
    searched = [schemas[name] for name in search_path if name in schemas]
    # The schema that holds the library, or else the one in which Postgres would create it.
    schema = min(searched, key=lambda s: (not s.has_library, not s.may_use), default=None)
    is_hidden = schema is not None and schema.has_library and not schema.may_use
    if state == _NO_SUCH_TABLE and not is_hidden:
        return None

    notes, last_step = [], None
    if schema is None:
        name = _quoted(next(filter(None, search_path), "public"))
        notes.append("No schema on its search_path exists.")
        statements = [f"CREATE SCHEMA {name} AUTHORIZATION {session.sql_role};"]
    elif access == "alter" and not is_hidden:
        statements, upgrader = _statements_to_alter(connection, schema)
        if upgrader != session.sql_role:
            notes.append(f"Only the owner of the tables in the schema {schema.sql_name} can do so.")
            last_step = f"`songform db upgrade` once as the role {upgrader}."
    else:
        if is_hidden:
            notes.append(f"It cannot see the tables without USAGE on the schema {schema.sql_name}.")
        if access == "alter":  # songform set out to create the tables only because they are hidden
            access, activity = "read", "reading the library"
        statements = _grants_to_use(connection, schema, session.sql_role, access)

    sentences = [f"songform was {activity} as the role {session.sql_role}.", *notes]
    if not any(each.has_library for each in searched):
        sentences += _libraries_off_the_path([s for s in schemas.values() if s.has_library])
    if statements:
        sentences += [f"Have an administrator run, in the database {session.sql_database}:"]
        sentences += statements
    if last_step:
        sentences.append(f"Then run {last_step}" if statements else f"Run {last_step}")
    return " ".join(sentences)


def _grants_to_use(
    connection: Connection, schema: Row[Any], role: str, access: Access
) -> list[str]:
    """The grants that `role` still needs in order to read, or to write, the existing tables."""
    relations = connection.execute(text(_RELATIONS), {"schema": schema.oid}).all()
    ours = _table_names()
    tables = [r for r in relations if r.table_name in ours and not r.is_sequence]
    sequences = [r for r in relations if r.table_name in ours and r.is_sequence]
    is_shared = len(tables) + len(sequences) < len(relations)

    def grant(privileges: str, kind: str, lacking: Sequence[Row[Any]]) -> list[str]:
        target = f"ALL {kind}S IN SCHEMA {schema.sql_name}"
        if is_shared:  # the role must not gain access to another program's tables
            target = f"{kind} " + ", ".join(f"{schema.sql_name}.{r.sql_name}" for r in lacking)
        return [f"GRANT {privileges} ON {target} TO {role};"] if lacking else []

    grants = [] if schema.may_use else [f"GRANT USAGE ON SCHEMA {schema.sql_name} TO {role};"]
    grants += grant("SELECT", "TABLE", [table for table in tables if not table.may_read])
    if access == "write":
        grants += grant("INSERT, UPDATE, DELETE", "TABLE", [t for t in tables if not t.may_write])
        grants += grant("USAGE", "SEQUENCE", [s for s in sequences if not s.may_write])
    return grants


def _statements_to_alter(connection: Connection, schema: Row[Any]) -> tuple[list[str], str]:
    """What must be run before the tables can be created or upgraded, and the role to do that as."""
    role = connection.execute(text(_UPGRADER), {"schema": schema.oid}).one()
    statements = []
    held = {"USAGE": role.may_use, "CREATE": role.may_create}
    if lacking := ", ".join(privilege for privilege, is_held in held.items() if not is_held):
        statements.append(f"GRANT {lacking} ON SCHEMA {schema.sql_name} TO {role.sql_name};")
    if schema.has_library:
        ids = {"schema": schema.oid, "role": role.oid}
        statements += [
            f"ALTER TABLE {schema.sql_name}.{table} OWNER TO {role.sql_name};"
            for table in connection.scalars(text(_TABLES_OF_OTHER_OWNERS), ids)
            if table in _table_names()
        ]
    return statements, role.sql_name


def _libraries_off_the_path(schemas: Sequence[Row[Any]]) -> list[str]:
    """Point out existing libraries, as the user may want one of them and not a new, empty one."""
    if not schemas:
        return []
    names = " or ".join(schema.sql_name for schema in schemas)
    return [f"To use the library in the schema {names} instead, put it on the role's search_path."]


def _table_names() -> set[str]:
    return {*whole_schema().tables, "alembic_version"}


def _parse_search_path(setting: str, role: str) -> list[str]:
    """Postgres's own `current_schemas` would leave out the schemas that the role may not use."""
    entries = _SEARCH_PATH_ENTRY.findall(setting)
    names = [bare.lower() or quoted.replace('""', '"') for quoted, bare in entries]
    return [role if name == "$user" else name for name in names]


def _quoted(name: str) -> str:
    """The name as an SQL identifier. Without a server to ask, quoting always is the safe way."""
    return '"' + name.replace('"', '""') + '"'
