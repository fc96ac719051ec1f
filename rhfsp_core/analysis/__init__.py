"""What a result comes to, in numbers: accounts and explanations."""
