"""Secrets, hosts and what browsers may do."""

import base64
import secrets

from config.settings.environment import comma_list, env, kept_secret

SECRET_KEY = env.str("GESSO_SECRET_KEY", "") or kept_secret("secret-key", lambda: secrets.token_urlsafe(48))
GESSO_ENCRYPTION_KEYS = comma_list("GESSO_ENCRYPTION_KEYS") or [
    kept_secret("encryption-key", lambda: base64.urlsafe_b64encode(secrets.token_bytes(32)).decode())
]

ALLOWED_HOSTS = comma_list("GESSO_ALLOWED_HOSTS", "*")
GESSO_ALLOW_PRIVATE_HOSTS = comma_list("GESSO_ALLOW_PRIVATE_HOSTS")
# Signed links answer every origin by themselves.
CORS_URLS_REGEX = r"^(?!/media/)"

AUTH_PASSWORD_VALIDATORS = [
    {"NAME": "django.contrib.auth.password_validation.MinimumLengthValidator"},
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
]
