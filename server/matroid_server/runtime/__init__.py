"""Settings, start-up, listening, logs and the private server."""
