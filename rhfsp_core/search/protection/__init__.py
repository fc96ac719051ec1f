"""Plans that leave margins, so that they keep their due dates when times vary."""
