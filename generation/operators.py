"""The Operator group: it manages models and sees jobs."""

from typing import Any

from django.apps import apps as installed_apps
from django.apps.registry import Apps
from django.contrib.auth.management import create_permissions
from django.db import transaction

GROUP_NAME = "Operator"
#: Without `change_job`, because a retry spends a user's credits and a cancellation refunds them.
PERMISSIONS = {
    "catalog": ["view_aimodel", "add_aimodel", "change_aimodel", "delete_aimodel"],
    "generation": ["view_job", "view_call", "view_cluster"],
    "providers": ["view_provider"],
}


@transaction.atomic
def create_group(apps: Apps = installed_apps, **_: Any) -> None:
    """Add the group after a migration if it is missing. What a superuser has made of it is left alone."""
    if not {"auth", *PERMISSIONS} <= {app.label for app in apps.get_app_configs()}:
        return
    group, created = apps.get_model("auth", "Group").objects.get_or_create(name=GROUP_NAME)
    if not created:
        return
    permissions = apps.get_model("auth", "Permission").objects
    for label, codenames in PERMISSIONS.items():
        # Django makes an app's permissions in that app's turn, which may come after this one.
        create_permissions(installed_apps.get_app_config(label), verbosity=0, apps=apps)
        group.permissions.add(*permissions.filter(content_type__app_label=label, codename__in=codenames))
