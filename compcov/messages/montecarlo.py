"""The label of the progress bar while resamples are drawn."""

RESAMPLING = "Resampling"
