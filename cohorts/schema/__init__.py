"""What each column is: surveyed part by part, decided once for the whole source, and then applied unchanged."""
