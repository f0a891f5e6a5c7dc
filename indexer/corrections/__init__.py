"""Corrections are sections that a user has set. This package checks, imports and stores them."""
