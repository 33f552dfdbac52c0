"""What an oracle is: the protocol, batches, bills and cost functions."""

from matroid_client.oracle.bill import Bill, Reply
from matroid_client.oracle.protocol import Oracle

# The first release defined these here.
__all__ = ["Bill", "Oracle", "Reply"]
