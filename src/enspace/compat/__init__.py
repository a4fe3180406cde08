"""The search functions of other tools, on top of ours."""
