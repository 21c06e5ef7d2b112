"""What "fair" means, and the audit of a schedule against it."""
