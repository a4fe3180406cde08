"""Upper bounds on a maximum. Each comes with what `enspace.certificates` needs to check it."""
