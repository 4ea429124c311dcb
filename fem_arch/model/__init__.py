"""What the user describes: frozen, validated, and not yet solved."""
