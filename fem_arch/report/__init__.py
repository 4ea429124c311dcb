"""The printable report, and the views of models and results in a notebook."""
