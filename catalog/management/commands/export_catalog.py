import io
import sys
from typing import Any

from django.core.management.base import BaseCommand

from catalog.exporting import export_catalog
from catalog.files import write_document


class Command(BaseCommand):
    help = "Prints every provider and model as a catalog file. It never holds a key."

    def handle(self, **options: Any) -> None:
        # A catalog file is UTF-8, whatever the terminal's locale.
        if isinstance(sys.stdout, io.TextIOWrapper):
            sys.stdout.reconfigure(encoding="utf-8")
        self.stdout.write(write_document(export_catalog()), ending="")
