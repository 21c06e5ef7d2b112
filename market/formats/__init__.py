"""Users' files and Python objects, in and out."""
