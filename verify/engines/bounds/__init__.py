"""Close in on `longest` under maximum weight. Floats propose schedules and proofs, and exact arithmetic decides."""
