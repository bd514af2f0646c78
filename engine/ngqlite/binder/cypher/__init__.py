"""The openCypher side: MATCH, UNWIND, WITH and RETURN."""
