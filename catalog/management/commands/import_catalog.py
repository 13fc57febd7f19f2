import sys
from pathlib import Path
from typing import Any

from django.core.management.base import BaseCommand, CommandError, CommandParser

from catalog.files import decode, parse_document
from catalog.importing import Change, import_catalog, summary_of
from catalog.parsing import CatalogError


class Command(BaseCommand):
    help = "Adds or updates the providers and models of a catalog file, all or nothing, and prints what changed."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", metavar="FILE", help="A catalog file, or - for standard input.")
        parser.add_argument("--dry-run", action="store_true", help="Print what would change, and change nothing.")

    def handle(self, *, file: str, dry_run: bool, **options: Any) -> None:
        try:
            text, note = decode(sys.stdin.buffer.read() if file == "-" else Path(file).read_bytes())
            if note:
                self.stderr.write(note, self.style.WARNING)
            changes = import_catalog(parse_document(text), dry_run=dry_run)
        except OSError as error:
            raise CommandError(f"Cannot read {file}: {error.strerror}.") from None
        except CatalogError as error:
            lines = "".join(f"\n  {problem.path or file}: {problem.message}" for problem in error.problems)
            raise CommandError(f"Nothing was imported.{lines}") from None
        for change in changes:
            self._describe(change)
        summary = summary_of(changes)
        self.stdout.write(f"Dry run, nothing was saved: {summary}" if dry_run else summary)

    def _describe(self, change: Change) -> None:
        if change.action != "unchanged":
            self.stdout.write(f"{change.action} {change.kind} {change.name}")
            for line in filter(None, (*change.differences, change.note)):
                self.stdout.write(f"  {line}")
