"""The computer's side: where files live, and how they are written safely."""
