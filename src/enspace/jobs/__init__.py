"""Runs units of work: on threads or a cluster, in shards, and across restarts."""
