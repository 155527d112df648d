"""Session folders, the recorder that writes them, and their analysis. Internal."""
