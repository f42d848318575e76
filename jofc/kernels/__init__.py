"""The compiled loops, and the threads that run them."""
