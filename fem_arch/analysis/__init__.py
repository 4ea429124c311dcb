"""Assembly and factorisation, then one module for each analysis."""
