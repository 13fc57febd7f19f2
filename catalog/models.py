from collections.abc import Iterable
from typing import Any

from django.db import models, transaction
from simple_history.models import HistoricalRecords

from catalog.model_types import ModelType
from providers.models import Provider

NAME_LENGTH = 200


class WholeModel(models.Model):
    """What a revision holds besides the model's own columns, so that one revision restores everything."""

    document = models.JSONField(default=dict)
    #: The provider of each route, which a revert finds again even if it has been renamed.
    provider_ids = models.JSONField(default=list)

    class Meta:
        abstract = True


class AiModel(models.Model):
    """A model that callers can name. Change one with `catalog.saving.save_model`."""

    model_id = models.CharField("model id", max_length=NAME_LENGTH, unique=True)
    model_name = models.CharField("name", max_length=NAME_LENGTH, blank=True)
    model_type = models.PositiveSmallIntegerField("type", choices=[(t.value, t.kind.title()) for t in ModelType])
    aliases = models.JSONField(default=list, blank=True)
    description = models.TextField(blank=True)
    active = models.BooleanField(default=True)
    successor = models.CharField(max_length=NAME_LENGTH, blank=True)
    capabilities = models.JSONField(default=dict, blank=True)
    config = models.JSONField(default=dict, blank=True)
    needs_price = models.BooleanField(default=False, help_text="Added automatically, and free until it is priced.")
    revision = models.PositiveIntegerField(default=1, editable=False)
    created_at = models.DateTimeField(auto_now_add=True)
    updated_at = models.DateTimeField("updated", auto_now=True)

    history = HistoricalRecords(bases=[WholeModel], excluded_fields=["capabilities", "config"])

    class Meta:
        ordering = ["model_type", "model_id"]
        verbose_name = "model"

    def __str__(self) -> str:
        return self.model_id

    @transaction.atomic(savepoint=False)
    def save(self, **options: Any) -> None:
        super().save(**options)
        self.names.all().delete()
        keys = {name.casefold() for name in (self.model_id, *self.aliases)}
        ModelName.objects.bulk_create(ModelName(key=key, model=self) for key in keys)

    def document(self, routes: "Iterable[Route] | None" = None) -> dict[str, Any]:
        """This model as an entry of the catalog file. What has its default value is left out."""
        return without_defaults(
            modelId=self.model_id,
            modelName=self.model_name,
            modelType=self.model_type,
            aliases=self.aliases,
            description=self.description,
            active=self.active,
            successor=self.successor,
            capabilities=self.capabilities,
            config=self.config,
            routes=[route.document() for route in (self.routes.all() if routes is None else routes)],
        )


class ModelName(models.Model):
    """A model's id or alias, case-folded, so that the database keeps every name to one model."""

    key = models.TextField(unique=True)
    model = models.ForeignKey(AiModel, models.CASCADE, related_name="names")

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return self.key


class Route(models.Model):
    """One way to run a model. It is saved, and permitted, as a part of its model."""

    model = models.ForeignKey(AiModel, models.CASCADE, related_name="routes")
    position = models.PositiveIntegerField(default=0)
    provider = models.ForeignKey(Provider, models.PROTECT, related_name="routes")
    upstream_model = models.TextField(blank=True)
    price = models.JSONField()
    retires_on = models.DateField(null=True, blank=True)
    limits = models.JSONField(default=list, blank=True)
    config = models.JSONField(default=dict, blank=True)

    class Meta:
        ordering = ["position", "pk"]
        default_permissions = ()

    def __str__(self) -> str:
        return f"{self.model} on {self.provider}"

    def document(self) -> dict[str, Any]:
        return without_defaults(
            provider=self.provider.name,
            upstreamModel=self.upstream_model,
            price=self.price,
            retiresOn=self.retires_on and self.retires_on.isoformat(),
            limits=self.limits,
            config=self.config,
        )


class ShippedEntry(models.Model):
    """A shipped provider or model that has been offered once, and so is never added again."""

    kind = models.CharField(max_length=10, choices=[("provider", "Provider"), ("model", "Model")])
    name = models.CharField(max_length=NAME_LENGTH)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["kind", "name"], name="catalog_shipped_once")]
        default_permissions = ()

    def __str__(self) -> str:
        return f"{self.kind} {self.name}"


class Stamp(models.Model):
    """One row, which triggers give a new value at every write to a model, route or provider (see stamps.py)."""

    value = models.CharField(max_length=40)

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return self.value


def without_defaults(**fields: Any) -> dict[str, Any]:
    return {key: value for key, value in fields.items() if value is not True and value not in (None, "", [], {})}
