"""What algorithms share: asking, interleaving, group testing and searching."""
