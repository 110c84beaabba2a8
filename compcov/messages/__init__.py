"""The notes and refusals of the statistics, each as a function of its values.

A function takes names and numbers, never groups or a result. It returns a `Note` for the caller to
keep, or a `CompcovError` for the caller to raise. The modules are named as the parts of `stats/`.
"""
