from django.urls import re_path

from gateway.openai import chat, images, listing, videos

urlpatterns = [
    re_path(r"^chat/completions/?$", chat.CompletionsView.as_view()),
    re_path(r"^audio/speech/?$", chat.SpeechView.as_view()),
    re_path(r"^images/generations/?$", images.GenerationsView.as_view()),
    re_path(r"^images/edits/?$", images.EditsView.as_view()),
    re_path(r"^videos/?$", videos.VideosView.as_view()),
    re_path(r"^videos/(?P<video_id>[^/]+)/?$", videos.VideoView.as_view()),
    re_path(r"^videos/(?P<video_id>[^/]+)/content/?$", videos.VideoContentView.as_view()),
    re_path(r"^models/?$", listing.ModelsView.as_view()),
    re_path(r"^models/(?P<model>.+)$", listing.ModelView.as_view()),
]
