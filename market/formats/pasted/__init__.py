"""Tables as they are pasted from a paper, a README or a notebook.

Each file here only splits one kind of text into cells, and never runs any of it. The cells then go the way of any
sheet, so every layout and every check of a sheet works for them too.
"""
