"""The processes that hash and analyse files, on this machine or on a Dask cluster."""
