"""Moving a published plan on to a later moment, as if all went to plan."""
