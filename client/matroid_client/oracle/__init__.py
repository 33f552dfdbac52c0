"""What an oracle is: the protocol, batches, bills and cost functions."""
