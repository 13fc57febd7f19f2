"""The admin's look and navigation."""

UNFOLD = {"SITE_TITLE": "Gesso", "SITE_HEADER": "Gesso"}
