"""What a search or a check has proved: as a value in `proved`, and in words in `wording`."""
