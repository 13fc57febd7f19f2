"""The admin's look and navigation."""

from django.templatetags.static import static

_ULTRAMARINE = {
    "50": "oklch(97% .014 266)",
    "100": "oklch(93.5% .032 266)",
    "200": "oklch(88% .06 266)",
    "300": "oklch(80.5% .1 266)",
    "400": "oklch(72% .145 266)",
    "500": "oklch(65% .18 266)",
    "600": "oklch(52% .21 266)",
    "700": "oklch(46% .2 266)",
    "800": "oklch(40% .17 266)",
    "900": "oklch(35% .13 266)",
    "950": "oklch(26% .09 266)",
}

UNFOLD = {
    "SITE_TITLE": "Gesso",
    "SITE_HEADER": "Gesso",
    "SITE_ICON": lambda request: static("gesso/icon.svg"),
    "SITE_FAVICONS": [{"rel": "icon", "type": "image/svg+xml", "href": lambda request: static("gesso/icon.svg")}],
    "COLORS": {"primary": _ULTRAMARINE},
    "STYLES": [lambda request: static("gesso/admin.css")],
    "DASHBOARD_CALLBACK": "generation.dashboard.page.add_dashboard",
    "SIDEBAR": {"navigation": "config.navigation.sidebar"},
}
