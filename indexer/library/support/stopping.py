"""What a process must do before it ends without Python's usual cleanup."""


def save_before_exit(wait_seconds: float) -> None:
    """Make each SQLite file that this process has changed hold all of its changes by itself.

    Readers that are in the way get `wait_seconds` to finish.
    """
    from indexer.store.engine.checkpoints import checkpoint_all

    checkpoint_all(wait_seconds)
