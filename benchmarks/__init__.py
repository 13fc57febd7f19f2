"""Each module is one benchmark: `python -m benchmarks.chat_throughput`. docs/performance.md describes them."""
