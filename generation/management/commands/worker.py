from typing import Any

from django.core.management.base import BaseCommand

from generation.worker.supervisor import StopSignals, Supervisor


class Command(BaseCommand):
    help = "Run the django-q2 cluster that works on jobs. Any number may run, on any hosts."
    requires_system_checks = []

    def handle(self, *args: Any, **options: Any) -> None:
        supervisor = Supervisor(StopSignals())
        try:
            supervisor.run()
        finally:
            supervisor.stop()
