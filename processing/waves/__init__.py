"""Linear wave theory and the statistics of a surface record."""
