"""Where media is kept, and for how long."""

from config.settings.environment import DATA_DIR, env

MEDIA_ROOT = DATA_DIR / "media"
GESSO_LINK_LIFETIME = env.int("GESSO_LINK_LIFETIME", 7 * 24 * 3600)
