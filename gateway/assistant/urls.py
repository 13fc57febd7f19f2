from django.urls import path, re_path

from gateway.assistant import chat, drawing, uploads, videos

urlpatterns = [
    re_path(r"^ai/chat/?$", chat.ChatView.as_view()),
    re_path(r"^ai/chat/humanities/?$", chat.HumanitiesView.as_view()),
    re_path(r"^ai/chat/stem/?$", chat.StemView.as_view()),
    re_path(r"^ai/code/?$", chat.CodeView.as_view()),
    re_path(r"^ai/vision/?$", chat.VisionView.as_view()),
    re_path(r"^ai/draw/?$", drawing.DrawView.as_view()),
    re_path(r"^ai/video/task/?$", videos.TasksView.as_view()),
    re_path(r"^ai/video/task/(?P<task_id>[^/]+)/?$", videos.TaskView.as_view()),
    re_path(r"^upload/save-b64-image/?$", uploads.SaveImageView.as_view()),
    # WhiteNoise passes on what is not among the static files.
    path("static/ai/<str:file>", uploads.serve_saved_image),
]
