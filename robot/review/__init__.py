"""One log under one contest to an answer: whose it is, which category, what is wrong."""
