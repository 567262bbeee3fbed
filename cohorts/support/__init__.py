"""What the readers, the schema and the model share: errors, limits, roles, spelling and stored files."""
