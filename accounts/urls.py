from django.urls import re_path

from accounts.credit_views import CreditsView, LedgerView
from accounts.token_views import RefreshView, TokenView

urlpatterns = [
    re_path(r"^auth/token/?$", TokenView.as_view(), name="token"),
    re_path(r"^auth/token/refresh/?$", RefreshView.as_view(), name="token-refresh"),
    re_path(r"^ai/credits/?$", CreditsView.as_view(), name="credits"),
    re_path(r"^ai/credits/entries/?$", LedgerView.as_view(), name="credit-entries"),
]
