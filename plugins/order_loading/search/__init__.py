"""Finding plans: filling the slots, loading orders, and searching among the loadings."""
