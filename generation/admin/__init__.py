"""The admin's pages for jobs, calls, webhooks and workers."""

from generation.admin import calls, clusters, jobs, providers, task_queue, webhooks

__all__ = ["calls", "clusters", "jobs", "providers", "task_queue", "webhooks"]
