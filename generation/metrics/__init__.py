"""What Gesso counts. docs/operation.md lists these with the gauges that are read at each scrape."""

from generation.metrics.tallies import Counter, Histogram

SECONDS = (0.005, 0.025, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, 30, 60, 180, 600)

REQUESTS = Counter("gesso_http_requests", "Requests answered.", ["route", "method", "status"])
REQUEST_SECONDS = Histogram("gesso_http_request_seconds", "Time to a response's headers.", ["route"], SECONDS)
JOBS_ENDED = Counter("gesso_jobs_ended", "Jobs that have ended.", ["mode", "status", "code"])
POLL_LATENESS = Histogram("gesso_poll_lateness_seconds", "How long after it was due a poll began.", [], SECONDS)
PROVIDER_SECONDS = Histogram("gesso_provider_call_seconds", "Time in provider calls.", ["provider", "call"], SECONDS)
PROVIDER_FAILURES = Counter("gesso_provider_failures", "Attempts that failed at a provider.", ["provider", "fault"])

ALL = (REQUESTS, REQUEST_SECONDS, JOBS_ENDED, POLL_LATENESS, PROVIDER_SECONDS, PROVIDER_FAILURES)
