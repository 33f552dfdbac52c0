"""What `Offload` is made of: child processes, fair slots, and jobs that callers share."""
