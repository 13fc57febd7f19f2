"""The OpenAPI schema and its page. Views describe their own bodies; this adds what routes share."""
