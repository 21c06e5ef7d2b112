"""The small part of Python in which users write definitions of their own. It is read, and never run."""
