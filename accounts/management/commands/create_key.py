from argparse import ArgumentParser, ArgumentTypeError
from decimal import Decimal
from typing import Any

from django.contrib.auth.hashers import make_password
from django.core.exceptions import ValidationError
from django.core.management.base import BaseCommand, CommandError
from django.db import transaction

from accounts import ledger
from accounts.credits import parse_credits
from accounts.keys import issue_key
from accounts.models import User
from core.errors import ApiError


def amount(text: str) -> Decimal:
    try:
        credits = parse_credits(text)
    except ValueError as error:
        raise ArgumentTypeError(str(error)) from None
    if credits < 0:
        raise ArgumentTypeError("it cannot be negative")
    return credits


def request_count(text: str) -> int:
    if not text.isdecimal() or int(text) >= 2**31:
        raise ArgumentTypeError(f"{text!r} is not a number of requests")
    return int(text)


class Command(BaseCommand):
    help = "Create an API key, and its user if needed. Prints the key alone."
    requires_system_checks = []

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("user")
        parser.add_argument("--test", action="store_true", help="a key that the sandbox serves, free of charge")
        parser.add_argument("--credits", type=amount, help="credits to grant to the user")
        parser.add_argument("--budget", type=amount, help="the most that this key may spend")
        parser.add_argument("--rpm", type=request_count, help="requests a minute; 0 for no limit")

    @transaction.atomic
    def handle(self, *args: Any, **options: Any) -> str:
        try:
            username = User._meta.get_field("username").clean(options["user"], None)
        except ValidationError as error:
            raise CommandError(" ".join(error.messages)) from None
        user, _ = User.objects.get_or_create(username=username, defaults={"password": make_password(None)})
        if options["credits"]:
            try:
                ledger.grant(user.pk, options["credits"], "Granted with a new key")
            except ApiError as error:
                raise CommandError(error.message) from None
        return issue_key(user, test=options["test"], budget=options["budget"], requests_per_minute=options["rpm"])[1]
