"""Sections that a user has set: checking, importing, storing and undoing them."""
