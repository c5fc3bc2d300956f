"""The pages on which a clinic defines its extra fields, and the ready sets of them."""
