"""`python -m indexer` is the `songform` command."""

from indexer.cli.main import main

main()
