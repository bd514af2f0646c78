"""The search for a join order.

A `Pattern` is a stretch of plan taken apart into vertices, legs and conditions. A `Partial` plan covers some of
it, and grows by one entry or leg at a time. The search tries ways to do that, and the estimator prices them.
"""
