"""Who spent what: the exact ledger, the committer that commits to it, and the metrics."""
