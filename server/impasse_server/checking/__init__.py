"""What the command line and the editor share: from a document to a question, and from its answer to words."""
