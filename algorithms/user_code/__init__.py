"""Load and call algorithms as people write them: with siblings, memory, any form of answer, crashes and hangs."""
