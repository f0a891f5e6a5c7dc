"""`python -m songform`, in a wheel. In the clone, songform.py serves for this."""

import runpy

runpy.run_module("indexer", run_name="__main__")
