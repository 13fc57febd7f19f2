"""Secrets, hosts and what browsers may do."""

import base64
import secrets
from urllib.parse import urlsplit

from config.settings.environment import comma_list, env, kept_secret

SECRET_KEY = env.str("GESSO_SECRET_KEY", "") or kept_secret("secret-key", lambda: secrets.token_urlsafe(48))
GESSO_ENCRYPTION_KEYS = comma_list("GESSO_ENCRYPTION_KEYS") or [
    kept_secret("encryption-key", lambda: base64.urlsafe_b64encode(secrets.token_bytes(32)).decode())
]

ALLOWED_HOSTS = comma_list("GESSO_ALLOWED_HOSTS", "*")
CSRF_TRUSTED_ORIGINS = [
    f"{url.scheme}://{url.netloc}" for url in [urlsplit(env.str("GESSO_PUBLIC_URL", ""))] if url.netloc
]

if env.bool("GESSO_BEHIND_TLS_PROXY", False):
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = True
    # A load balancer and Prometheus call these directly.
    SECURE_REDIRECT_EXEMPT = [r"^(healthz|readyz|metrics)/?$"]
    SECURE_HSTS_SECONDS = env.int("GESSO_HSTS_SECONDS", 30 * 24 * 3600)
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True

GESSO_ALLOW_PRIVATE_HOSTS = comma_list("GESSO_ALLOW_PRIVATE_HOSTS")

_cors_origins = [origin.rstrip("/") for origin in comma_list("GESSO_CORS_ORIGINS")]
CORS_ALLOW_ALL_ORIGINS = "*" in _cors_origins
CORS_ALLOWED_ORIGINS = [origin for origin in _cors_origins if origin != "*"]
# Signed links answer every origin by themselves, and the admin answers none.
CORS_URLS_REGEX = r"^(?!/media/|/admin/)"
# SDKs add headers of their own. The wildcard does not cover Authorization, and older clients do not know it.
CORS_ALLOW_HEADERS = ["*", "authorization", "content-type", "gesso-test-mode", "idempotency-key", "if-none-match"]
CORS_EXPOSE_HEADERS = [
    *("*", "content-range", "etag", "gesso-job-id", "gesso-warnings", "idempotent-replayed"),
    *("openai-poll-after-ms", "retry-after", "x-gesso-intent", "x-request-id", "x-should-retry"),
]

AUTHENTICATION_BACKENDS = ["accounts.logins.ThrottledBackend"]
GESSO_LOGIN_ATTEMPTS = env.int("GESSO_LOGIN_ATTEMPTS", 10)
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": "django.contrib.auth.password_validation.MinimumLengthValidator"},
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
]
