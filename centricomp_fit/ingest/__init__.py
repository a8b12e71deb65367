"""Readers, units and schemas: from the files that users have to checked tables in SI."""
