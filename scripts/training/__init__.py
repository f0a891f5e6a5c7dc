"""Builds the weights of the `auto` method. Run through scripts/train_auto.py."""
