"""The hunt for counterexamples: fuzzing, the search over families, `probe`, and witnesses."""
