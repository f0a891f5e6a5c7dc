"""Connections, transactions and migrations, which work the same on SQLite and Postgres."""
