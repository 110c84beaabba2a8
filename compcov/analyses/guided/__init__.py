"""The guided analysis, as a document."""
