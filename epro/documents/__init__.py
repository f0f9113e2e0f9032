"""Drawing charts and printing PDFs, with no knowledge of studies."""
