"""States of a solved structure: values anywhere, and their extremes."""
