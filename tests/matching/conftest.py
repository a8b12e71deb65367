from gas_cache import temporary_gas_cache  # noqa: F401
