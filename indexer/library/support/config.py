"""The config file, whose tables hold defaults for the commands."""

from indexer.config import Config, checked_path, read_config

__all__ = ["Config", "checked_path", "read_config"]
