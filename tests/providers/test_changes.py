import pytest
from django.core.exceptions import PermissionDenied, ValidationError

from accounts.models import User
from providers.changes import save_provider
from providers.models import Provider

pytestmark = pytest.mark.django_db


def provider(**fields):
    return Provider(**{"name": "acme", "adapter": "openai", "base_url": "https://acme.example/v1", **fields})


def refused_fields(**fields):
    with pytest.raises(ValidationError) as caught:
        save_provider(provider(**fields), user=None)
    assert not Provider.objects.exists()
    assert "sk-private" not in str(caught.value)
    return list(caught.value.message_dict)


@pytest.mark.parametrize(
    "url",
    [
        "",
        "acme.example",
        "ftp://acme.example",
        "https://me:sk-private@acme.example",
        "https://acme.example?key=sk-private",
        "https://acme.example:port",
        "https://acme.example\\.other.example",
    ],
)
def test_the_address_is_plain_http(url):
    assert refused_fields(base_url=url) == ["base_url"]


@pytest.mark.parametrize("field", ["api_key_env", "base_url_env"])
@pytest.mark.parametrize(
    "name",
    [
        "GESSO_SECRET_KEY",
        "GESSO_METRICS_TOKEN",
        "gesso_encryption_keys",
        "Database_Url",
        "AWS_SESSION_TOKEN",
        "PGPASSWORD",
        "sk-private",
    ],
)
def test_a_variable_is_not_one_of_gessos_own(field, name):
    assert refused_fields(**{field: name}) == [field]


def test_staff_who_are_not_superusers_change_nothing():
    with pytest.raises(PermissionDenied):
        save_provider(provider(), user=User.objects.create(username="operator", is_staff=True))


@pytest.mark.parametrize(
    ("change", "key"),
    [
        ({"base_url": "https://ACME.example:443/v2"}, "sk-private"),
        ({"base_url": "http://acme.example/v1"}, ""),
        ({"base_url": "https://other.example/v1"}, ""),
        ({"base_url": "", "base_url_env": "ACME_URL"}, ""),
    ],
)
def test_a_stored_key_stays_with_its_origin(change, key):
    row = provider()
    save_provider(row, user=None, new_key=" sk-private\n")
    vars(row).update(change)
    assert save_provider(row, user=None) == (not key)
    assert Provider.objects.get().spec().api_key == key
