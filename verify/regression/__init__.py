"""Check an algorithm on a whole class of markets, under every tie-break."""
