"""Resume files: every answer that a job has paid for, and what those answers have proven.

An algorithm's queries follow from its settings and the answers so far, so a file need not hold
them. It is a line of JSON that names the format, its version and the job, and then records.
"""
