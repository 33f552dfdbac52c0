"""What the client and the server must agree on. It imports neither of them."""
