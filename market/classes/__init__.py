"""Classes of markets: their members, renamings, and random or smallest examples."""
