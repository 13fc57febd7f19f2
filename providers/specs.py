"""A provider as an immutable value, safe to share between threads."""

from dataclasses import dataclass, field

from providers.adapters import adapter_class
from providers.adapters.base import Adapter
from providers.adapters.values import Account
from providers.redaction import keep_out_of_logs


@dataclass(frozen=True)
class ProviderSpec:
    id: int
    name: str
    adapter_name: str
    base_url: str
    aliases: tuple[str, ...] = ()
    api_key: str = field(default="", repr=False)
    api_key_env: str = ""
    active: bool = True
    max_concurrency: int | None = None
    requests_per_minute: int | None = None
    #: The variable that holds the address, where the catalog gives none.
    base_url_env: str = ""

    def __post_init__(self) -> None:
        keep_out_of_logs(self.api_key)

    @property
    def unusable_because(self) -> str | None:
        if not self.active:
            return f"{self.name} is switched off"
        if not self.api_key:
            remedy = f"set {self.api_key_env}" if self.api_key_env else "enter one in the admin"
            return f"{self.name} has no key ({remedy})"
        if not self.base_url:
            remedy = f"set {self.base_url_env}" if self.base_url_env else "enter one in the admin"
            return f"{self.name} has no address ({remedy})"
        return None

    def answers_to(self, name: str) -> bool:
        return name == self.name or name in self.aliases

    def adapter(self) -> Adapter:
        return adapter_class(self.adapter_name)(Account(self.name, self.base_url, self.api_key))
