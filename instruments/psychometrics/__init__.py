"""The statistics of a validation study.

Fill a `dataset.Dataset`, state the `choices.Choices`, and `build.build_report` gives a `report.Report`. The first
three need no scientific library. The statistics themselves are functions on arrays, in a module for each topic.
"""
