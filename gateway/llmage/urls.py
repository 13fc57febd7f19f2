from django.urls import re_path

from gateway.llmage import inputs, text, videos

urlpatterns = [
    re_path(r"^t2t/?$", text.TextView.as_view()),
    re_path(r"^video/?$", videos.VideoView.as_view()),
    re_path(r"^tasks/?$", videos.TasksView.as_view()),
    re_path(r"^inputs/?$", inputs.InputsView.as_view()),
]
