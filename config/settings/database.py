"""SQLite in the data directory, or PostgreSQL through DATABASE_URL."""

from config.settings.environment import DATA_DIR, env

if env.str("DATABASE_URL", ""):
    _database = env.db("DATABASE_URL")
else:
    _database = {"ENGINE": "django.db.backends.sqlite3", "NAME": DATA_DIR / "gesso.sqlite3"}
_options = _database.setdefault("OPTIONS", {})

if _database["ENGINE"].endswith("sqlite3"):
    # IMMEDIATE takes the write lock at BEGIN, where the busy timeout applies; a later upgrade would fail at once.
    _options.update(transaction_mode="IMMEDIATE", timeout=30, init_command="PRAGMA journal_mode=WAL")
    _database["CONN_MAX_AGE"] = None
else:
    _options.setdefault("connect_timeout", 5)
    # Only the statements of `core.sql` are prepared, each at its second use on a connection.
    _options["prepare_threshold"] = 1 if env.bool("GESSO_DB_PREPARE", True) else None
    # `gesso serve` sets this for its web processes alone: in the forking cluster a pool would cross query results.
    if env.bool("GESSO_WEB_PROCESS", False):
        _database["ENGINE"] = "core.pooled_postgresql"
        _options["pool"] = {
            "min_size": 1,
            "max_size": env.int("GESSO_DB_POOL_SIZE", 10),
            # While the server is away, try it every second. The pool's own pauses would keep doubling.
            "reconnect_timeout": 1,
            "reconnect_failed": lambda pool: pool.check(),
        }
    else:
        _database["CONN_MAX_AGE"] = 300

DATABASES = {"default": _database}
