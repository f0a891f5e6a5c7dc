"""Ranking tracks by how alike their structure is to one track's."""

from functools import partial

from indexer.search import forms
from indexer.store.query.filters import Order
from indexer.structure import Analysis


def orders_by_likeness(model: Analysis) -> list[Order]:
    """By edits to the form, then by edits to the run of roles, then by nearness in length."""
    from rapidfuzz.distance import Levenshtein

    form = model.form
    roles = [section.role for section in model.sections if section.role != "silence"]
    return [
        Order("form", rank=partial(forms.distance, form), shortlists=partial(forms.nearest, form)),
        Order("roles", rank=lambda other: Levenshtein.distance(roles, other.strip(",").split(","))),
        Order("length", around=float(model.duration)),
    ]
