from collections.abc import Iterator
from typing import Any

from django.core.management.base import BaseCommand, CommandError
from django.db import transaction

from generation.models import Webhook
from providers.encryption import decrypt, encrypt
from providers.models import Provider

SECRETS = [(Provider, "encrypted_key", "Provider keys"), (Webhook, "encrypted_secret", "Webhook secrets")]


class Command(BaseCommand):
    help = "Encrypt every provider key and webhook secret again, with the first of GESSO_ENCRYPTION_KEYS."

    def handle(self, *args: Any, **options: Any) -> None:
        unreadable = []
        for model, column, title in SECRETS:
            outcomes = list(_rotate(model, column))
            self.stdout.write(f"{title} encrypted again: {sum(opened for _, opened in outcomes)}")
            unreadable += [f"{model._meta.verbose_name} {row}" for row, opened in outcomes if not opened]
        if unreadable:
            raise CommandError(
                "None of GESSO_ENCRYPTION_KEYS opens these secrets, so they were left as they are:\n  "
                + "\n  ".join(unreadable)
            )


def _rotate(model: Any, column: str) -> Iterator[tuple[object, bool]]:
    """Each row that has a secret, and whether it could be opened."""
    rows = model.objects.exclude(**{column: ""})
    for pk in list(rows.values_list("pk", flat=True)):
        # Locked, so that a key which is being replaced at this moment is not put back.
        with transaction.atomic():
            if (row := rows.select_for_update().filter(pk=pk).first()) is None:
                continue
            if (secret := decrypt(getattr(row, column))) is not None:
                rows.filter(pk=pk).update(**{column: encrypt(secret)})
        yield row, secret is not None
