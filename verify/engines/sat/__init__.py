"""The SAT engine, whose refutations come with a proof."""
