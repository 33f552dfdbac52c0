"""Earlier results and models, as proposals of circuits. Nothing here asks the oracle."""
