"""What the benchmarks share. Each server is a context manager that listens on loopback and leaves nothing behind."""
