"""The frame and segment networks."""
