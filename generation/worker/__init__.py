"""The django-q2 side: a supervised cluster whose one dispatcher claims due work and runs it in threads."""
