"""Running work where it cannot hold up other callers: threads, child processes and fair slots."""
