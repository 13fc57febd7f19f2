from typing import Any

from django.core.management.base import BaseCommand

from catalog.model_table import model_tables, shipped_models


class Command(BaseCommand):
    help = "Prints the shipped models, their routes and their prices as the Markdown tables of docs/models.md."

    def handle(self, **options: Any) -> None:
        self.stdout.write(model_tables(shipped_models()), ending="")
