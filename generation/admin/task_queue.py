"""Removes django-q2's own pages: a schedule saved there runs any function, with the server's keys."""

import django_q.admin  # noqa: F401 (it registers them)
from django.apps import apps
from django.contrib import admin

for model in apps.get_app_config("django_q").get_models():
    if admin.site.is_registered(model):
        admin.site.unregister(model)
