"""The schema, transactions and the encoding of features. All SQL lives here."""
