"""Values between stations: semivariograms, kriging and inverse distance weighting."""
