"""One module for each command, named as it is, with a click command called `command`."""
