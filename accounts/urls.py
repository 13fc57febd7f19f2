from django.urls import re_path

from accounts.views import CreditsViewSet

urlpatterns = [re_path(r"^ai/credits/?$", CreditsViewSet.as_view({"get": "retrieve"}), name="credits")]
