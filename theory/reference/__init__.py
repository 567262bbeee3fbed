"""Every quantity of the claims, computed from its definition at any precision. Shares no code with the solver."""
