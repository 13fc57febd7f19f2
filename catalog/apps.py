from django.apps import AppConfig
from django.db.models.signals import post_delete, post_migrate, post_save
from simple_history.signals import pre_create_historical_record


class CatalogConfig(AppConfig):
    name = "catalog"

    def ready(self) -> None:
        from catalog import registry, revisions, stamps
        from catalog.models import AiModel, Route
        from providers.models import Provider

        post_migrate.connect(stamps.install_triggers, sender=self)
        pre_create_historical_record.connect(revisions.hold_whole_model, sender=AiModel.history.model)
        for model in (AiModel, Route, Provider):
            post_save.connect(registry.forget_on_commit, sender=model)
            post_delete.connect(registry.forget_on_commit, sender=model)
