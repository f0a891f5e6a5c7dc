"""The server: the HTTP API in `v1/`, and in `static/` the web page, which is a client of it."""
