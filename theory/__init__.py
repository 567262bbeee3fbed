"""The paper as data: its claims, their proof steps, and a reference written from its definitions."""
