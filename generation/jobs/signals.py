from django.dispatch import Signal

#: Sent with `job` and `original`, inside the transaction that creates the new job.
job_retried = Signal()
