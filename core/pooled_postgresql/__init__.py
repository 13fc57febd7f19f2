"""The database backend of web processes: Django's own, with a pool that outlives a restart of PostgreSQL."""
