"""The MIREX weighted key score, from `mir_eval`."""

import mir_eval

from evaluation.records import Record, Scores


def evaluate(reference: Record, estimate: Record) -> Scores:
    true, found = reference.get("key"), estimate.get("key")
    if not true:
        return {}
    return {"key": float(mir_eval.key.weighted_score(true, found)) if found else 0.0}
