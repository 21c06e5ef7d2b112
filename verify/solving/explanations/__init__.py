"""Why a market cannot be kept fair: in a few lines, as a complete argument by cases, and as envy over time."""
