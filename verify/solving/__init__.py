"""`ef1 solve`: decide one market. `asking` takes the question, `deciding` gets its answer, and `evidence` proves it."""
