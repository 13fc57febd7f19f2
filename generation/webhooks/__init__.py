"""Tells users' servers when their jobs end, as Standard Webhooks."""
