"""Today's words for inputs that saved pins name otherwise, so that a new label does not pass for a changed input."""

TODAYS_WORDS = {
    "Resources": "Machine types",
    "Use the price catalog as resources": "Take machine types from the price catalog",
    "Types that a slot accepts": "Machine types that suit a role",
    "All attributes": "Every way",
    "Bid": "Most to pay for spot",
    "Maximum price": "Maximum price (an hour)",
    "Prices linger (Markov)": "Prices linger",
    "Holding (a GB and hour)": "Storage price (a GB for an hour)",
    "Stock at the start (GB)": "Ready at the start (GB)",
    "Most output an hour (GB)": "Output of a rented hour (GB)",
    "Horizon (hours)": "Hours to plan",
}


def in_todays_words(text: str) -> str:
    """A pin's label or value. A label may go on to a choice within a file, as in "Resources: Sheet"."""
    start, colon, rest = text.partition(": ")
    return TODAYS_WORDS.get(start, start) + colon + rest
