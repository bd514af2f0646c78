"""`ngqlite test`: runs the `nebula>` transcripts in a document, and compares or rewrites their output."""
