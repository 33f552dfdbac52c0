"""Where an algorithm meets an oracle: the driver, budgets, resume files and progress."""
