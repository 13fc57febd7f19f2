from django.urls import URLPattern, URLResolver, include, path

urlpatterns: list[URLPattern | URLResolver] = [
    path("v1/", include("gateway.openai.urls")),
    path("", include("gateway.assistant.urls")),
    path("llmage/", include("gateway.llmage.urls")),
]
