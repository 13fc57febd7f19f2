"""Plain SQL for the few statements that every request runs, where compiling a queryset costs more than running it.

Each statement is written once, in SQL that PostgreSQL and SQLite both take.
"""
