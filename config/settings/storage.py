"""Where media is kept, and for how long."""

from typing import Any

from config.settings.environment import DATA_DIR, env

MEDIA_ROOT = DATA_DIR / "media"
GESSO_LINK_LIFETIME = env.int("GESSO_LINK_LIFETIME", 7 * 24 * 3600)
GESSO_MEDIA_RETENTION_DAYS = float(env.str("GESSO_MEDIA_RETENTION_DAYS", "") or 0)
GESSO_REFERENCE_TIMEOUT = env.float("GESSO_REFERENCE_TIMEOUT", 30)

STORAGES: dict[str, dict[str, Any]] = {
    "default": {"BACKEND": "django.core.files.storage.FileSystemStorage"},
    "staticfiles": {"BACKEND": "django.contrib.staticfiles.storage.StaticFilesStorage"},
}
if _bucket := env.str("GESSO_S3_BUCKET", ""):
    # boto3 finds the credentials by itself, in the AWS_* variables or wherever else it usually looks.
    STORAGES["default"] = {
        "BACKEND": "generation.media.s3.StreamingS3Storage",
        "OPTIONS": {
            "bucket_name": _bucket,
            "endpoint_url": env.str("GESSO_S3_ENDPOINT_URL", "") or None,
            "region_name": env.str("AWS_REGION", "") or None,
        },
    }
