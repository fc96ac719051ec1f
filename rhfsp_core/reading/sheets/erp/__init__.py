"""Tools, people, assemblies and material as an ERP system exports them, added to the jobs that have been read."""
