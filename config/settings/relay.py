"""Chat and speech calls, which web processes make themselves. Times are in seconds."""

from config.settings.environment import env

# The output that a chat holds credits for when it names no `max_tokens`.
GESSO_CHAT_HOLD_TOKENS = env.int("GESSO_CHAT_HOLD_TOKENS", 4096)
GESSO_HEARTBEAT_INTERVAL = env.float("GESSO_HEARTBEAT_INTERVAL", 2)
# How long a hold or an idempotency key outlives a web process that was killed.
GESSO_REQUEST_LEASE = env.float("GESSO_REQUEST_LEASE", 20)
