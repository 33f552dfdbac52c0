"""Comparisons, experiments and plots."""
