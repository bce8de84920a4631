"""From inputs to results: stems, remixes, their names and receipts, and the workers that make them."""
