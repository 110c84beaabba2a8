"""The guided analysis. A package called `guide` would hide the function `compcov.guide`."""
