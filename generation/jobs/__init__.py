"""A job's life: each change of its state is one function here, used by the API, the admin and the worker."""
