"""One module for each analysis. `common.catalogue` finds them."""
