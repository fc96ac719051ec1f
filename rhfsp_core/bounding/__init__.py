"""How little any plan can cost: a Lagrangian relaxation, raised by the volume algorithm."""
