from django.db import models


class Tally(models.Model):
    """One series of a metric, which every process on every host adds to."""

    series = models.TextField(primary_key=True, help_text="JSON: the sample's name, then its label values.")
    value = models.FloatField()

    class Meta:
        verbose_name_plural = "tallies"

    def __str__(self) -> str:
        return self.series
