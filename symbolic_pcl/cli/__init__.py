"""The `symbolic-pcl` command: arguments and exit codes."""
