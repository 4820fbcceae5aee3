"""A forward search over partial plans, which is exact unless its beam overflows."""
