from django.apps import AppConfig


class ConversationsConfig(AppConfig):
    name = "conversations"

    def ready(self) -> None:
        from conversations.sending import show_retry
        from generation.jobs.signals import job_retried

        job_retried.connect(show_retry)
