from support.commands import in_scratch_folder  # noqa: F401
