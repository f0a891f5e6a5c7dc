"""Walking folders, planning what to do, and running it in worker processes."""
