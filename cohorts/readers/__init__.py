"""A reader makes Arrow columns, and keeps their declared types. It does not say what they mean."""
