"""`bettong verify --code`: experiments that any code can run, measured from its results alone."""
