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

_cors_origins = [origin.rstrip("/") for origin in comma_list("GESSO_CORS_ORIGINS")]
CORS_ALLOW_ALL_ORIGINS = "*" in _cors_origins
CORS_ALLOWED_ORIGINS = [origin for origin in _cors_origins if origin != "*"]
# Signed links answer every origin by themselves, and the admin answers none.
CORS_URLS_REGEX = r"^(?!/media/|/admin/)"
# SDKs add headers of their own. The wildcard does not cover Authorization, and older clients do not know it.
CORS_ALLOW_HEADERS = ["*", "authorization", "content-type", "gesso-test-mode", "idempotency-key", "if-none-match"]
CORS_EXPOSE_HEADERS = ["*", "etag", "retry-after", "x-gesso-intent"]

AUTHENTICATION_BACKENDS = ["accounts.logins.ThrottledBackend"]
GESSO_LOGIN_ATTEMPTS = env.int("GESSO_LOGIN_ATTEMPTS", 10)
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": "django.contrib.auth.password_validation.MinimumLengthValidator"},
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
]
