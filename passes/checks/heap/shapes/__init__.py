"""Shape graphs: their values and nodes, and how summary nodes are made and taken apart."""
