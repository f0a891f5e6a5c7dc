"""The networks and their weights."""

from indexer.analysis.auto.model.ensemble import Model, shipped_model

__all__ = ["Model", "shipped_model"]
