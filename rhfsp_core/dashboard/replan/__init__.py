"""The Replan page."""
