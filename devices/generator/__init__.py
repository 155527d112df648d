"""Wave generators: what to ask of one, its drivers, and the thread that runs them."""
