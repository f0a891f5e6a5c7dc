"""songform: index a music library by the structure of its tracks.

These are the public names of `indexer`. In a clone, `python songform.py` runs the command, and
sets up its environment on first use.
"""

from typing import TYPE_CHECKING

import indexer
from indexer import __version__ as __version__

if TYPE_CHECKING:
    from indexer import *  # noqa: F403
else:
    __all__, __dir__ = indexer.__all__, indexer.__dir__

    def __getattr__(name: str) -> object:
        if name not in indexer.__all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(indexer, name)


if __name__ == "__main__":
    import os
    import runpy

    if __spec__:  # `python -m songform` keeps to the environment that it was started in
        runpy.run_module("indexer", run_name="__main__")
    else:
        runpy.run_path(os.path.join(os.path.dirname(__file__), "scripts", "launch.py"))["launch"]()
