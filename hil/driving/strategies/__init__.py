"""The policies that plan. Each module has the policy's name, and a `Strategy` as its `STRATEGY`.

A scenario may name one once it is in `PLANNING_POLICIES`.
"""
