"""Amendments: gathering changes to a running study, issuing them, and their adoption by each site."""
