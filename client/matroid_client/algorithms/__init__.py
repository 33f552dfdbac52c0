"""What algorithms share: asking, arrays, group testing, greedy and push-relabel."""
