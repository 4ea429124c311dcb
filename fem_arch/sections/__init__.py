"""Cross-sections: shapes, layers, torsion, free strains and stresses."""
