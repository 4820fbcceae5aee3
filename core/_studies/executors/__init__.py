"""Where scenarios are solved: in local processes or on a Dask cluster."""
