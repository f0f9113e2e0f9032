"""FHIRPath, to and from our expressions."""
