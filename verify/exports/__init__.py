"""`ef1 export`: a question as a formula for another solver, or a certificate as a proof for Coq."""
