"""The basis of greatest or least weight."""
