from django.dispatch import Signal

#: Sent with `job`, inside the transaction that ends it.
job_ended = Signal()

#: Sent with `job` and `original`, inside the transaction that creates the new job.
job_retried = Signal()
