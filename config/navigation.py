"""The admin's sidebar. It lists only what the user may open."""

from typing import Any

from django.contrib import admin
from django.http import HttpRequest
from django.urls import reverse

#: Each page's model, title and Material icon.
SECTIONS = {
    "Catalog": [("catalog.AiModel", "Models", "deployed_code"), ("providers.Provider", "Providers", "cloud")],
    "Activity": [
        ("generation.Job", "Jobs", "photo_library"),
        ("generation.Call", "Chat and speech", "graphic_eq"),
        ("conversations.Conversation", "Conversations", "forum"),
        ("conversations.Resource", "Resources", "collections_bookmark"),
        ("generation.Webhook", "Webhooks", "webhook"),
        ("generation.Cluster", "Workers", "dns"),
    ],
    "Accounts": [
        ("accounts.User", "Users", "person"),
        ("accounts.ApiKey", "API keys", "key"),
        ("accounts.LedgerEntry", "Ledger", "receipt_long"),
        ("auth.Group", "Groups", "group"),
    ],
}
DEVELOPER_PAGES = [
    {"title": "Playground", "icon": "palette", "link": "/", "active": False},
    {"title": "API reference", "icon": "api", "link": "/api/docs"},
]


def sidebar(request: HttpRequest) -> list[dict[str, Any]]:
    links = {
        model["model"]._meta.label: model["admin_url"]
        for app in admin.site.get_app_list(request)
        for model in app["models"]
    }
    sections: list[dict[str, Any]] = [
        {"items": [{"title": "Dashboard", "icon": "dashboard", "link": reverse("admin:index")}]}
    ]
    for heading, pages in SECTIONS.items():
        items = [{"title": title, "icon": icon, "link": links[name]} for name, title, icon in pages if links.get(name)]
        sections.append({"title": heading, "items": items})
    return [*sections, {"title": "Developers", "items": DEVELOPER_PAGES}]
