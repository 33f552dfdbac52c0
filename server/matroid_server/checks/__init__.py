"""Hosted checks: Python files whose `independent` function answers in child processes."""
