"""One module per task. Each `evaluate(reference, estimate)` gives the scores of one track.

A measure is left out where the reference lacks its labels, and is 0 where only the estimate does.
"""
