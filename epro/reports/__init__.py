"""What clinicians read, as pages and PDFs."""
