from typing import Any

from django.core.management.base import BaseCommand, CommandError

from generation.audit import ledger_problems


class Command(BaseCommand):
    help = "Check that all balances, holds and budgets agree with the ledger and the jobs."
    requires_system_checks = []

    def handle(self, *args: Any, **options: Any) -> str:
        if problems := ledger_problems():
            raise CommandError("\n".join(["The ledger does not agree:", *problems]))
        return "Balances, holds and budgets agree with the ledger and the jobs."
