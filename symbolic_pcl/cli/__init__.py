"""Model files and the `symbolic-pcl` command."""
