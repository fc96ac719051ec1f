"""The plant's rules in plain Python: how each is lowered for the engine, and when no plan could keep it."""
