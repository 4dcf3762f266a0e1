"""The home page: a drop zone for any file, and a card for each question."""
