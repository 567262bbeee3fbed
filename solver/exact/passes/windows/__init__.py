"""The pass for rows that do not fit in memory. They are cut into windows of time that do."""
