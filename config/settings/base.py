"""Apps, middleware, templates and languages."""

from config.settings.environment import BUNDLE_DIR, DATA_DIR, comma_list, env

DEBUG = env.bool("GESSO_DEBUG", False)
GESSO_DATA_DIR = DATA_DIR
GESSO_CATALOG_DIR = BUNDLE_DIR / "fixtures"
GESSO_PUBLIC_URL = env.str("GESSO_PUBLIC_URL", "").rstrip("/")
# Dotted paths of adapter classes that live outside Gesso.
GESSO_EXTRA_ADAPTERS = comma_list("GESSO_EXTRA_ADAPTERS")

INSTALLED_APPS = [
    "config",
    "gateway",
    "conversations",
    "generation",
    "catalog",
    "providers",
    "accounts",
    "unfold",
    "unfold.contrib.filters",
    "unfold.contrib.forms",
    "unfold.contrib.simple_history",
    "django.contrib.admin",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.messages",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "corsheaders",
    "django_filters",
    "django_q",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "rest_framework",
    "simple_history",
]

MIDDLEWARE = [
    "config.middleware.observe_requests",
    "django.middleware.security.SecurityMiddleware",
    "corsheaders.middleware.CorsMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
]

ROOT_URLCONF = "config.urls"
WSGI_APPLICATION = "config.wsgi.application"
AUTH_USER_MODEL = "accounts.User"
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [BUNDLE_DIR / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
            ]
        },
    }
]

STATIC_URL = "/static/"
STATICFILES_DIRS = [BUNDLE_DIR / "static"]
# Serving straight from the finders means that no deployment needs `collectstatic`.
WHITENOISE_USE_FINDERS = True

LANGUAGE_CODE = "en"
LANGUAGES = [("en", "English"), ("zh-hans", "简体中文")]
LOCALE_PATHS = [BUNDLE_DIR / "locale"]
TIME_ZONE = "UTC"
