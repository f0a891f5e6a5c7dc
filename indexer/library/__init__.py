"""The public API. The command, the HTTP API and the beets plugin import nothing beneath this.

`Library` gathers one class of methods from each module here. The work itself is in the layers
below. Whatever `ls` does not need is imported when first used, so that a query starts quickly.
"""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from indexer.library.library import Library as Library
else:

    def __getattr__(name: str) -> object:
        """`Library` loads SQLAlchemy, which `support` must not, so it is imported on first use."""
        if name != "Library":
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from indexer.library.library import Library

        return Library
