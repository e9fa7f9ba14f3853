"""The XML files of a Rodin project."""
