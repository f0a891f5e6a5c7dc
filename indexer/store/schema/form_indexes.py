"""The indexes on forms. They are apart because they import the Postgres dialect, which is slow."""

from sqlalchemy import Index

from indexer.store.schema import alternatives, analyses

# A Postgres B-tree refuses a value as long as the form of a four-hour mix.
Index(None, analyses.c.form, postgresql_using="hash")
Index(None, analyses.c.phrase_form, postgresql_using="hash")
Index(None, alternatives.c.form, postgresql_using="hash")
