from django.apps import AppConfig
from django.db.models.signals import post_migrate


class GenerationConfig(AppConfig):
    name = "generation"

    def ready(self) -> None:
        from generation import operators

        post_migrate.connect(operators.create_group, sender=self)
